// A job's sequences and pairs, and how they map to contents and pairs of contents.
//
// Work is done and stored by content, so names, paths, order and duplicates bear only on the last step, in which rows
// are laid out in the job's order. A results file and a journal each store the layout that their numbers refer to.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "io/journal/description.hpp"
#include "jobs/catalog/pair_set.hpp"
#include "jobs/pairs/content_pairs.hpp"

namespace lcsk::jobs {

// Names one of a job's pairs. Places ascend in the job's order, with gaps.
using Place = std::uint64_t;

inline bool is_readable(const io::SequenceRow& row) {
    return row.length >= 0;
}

class Layout {
public:
    // Contents are numbered by digest, and the scope is empty.
    Layout(io::Overview overview, PairSet pairs);
    // The inverse of coverage(). Throws io::WorkError, naming `file`, where the parts do not fit together.
    static Layout from_stored(io::Description description, std::string_view file);
    io::CoverageColumns coverage() const;

    const io::Overview& overview() const { return overview_; }
    const io::ResultsHeader& header() const { return overview_.header; }
    io::ResultsHeader& header() { return overview_.header; }
    const std::vector<io::SequenceRow>& sequences() const { return overview_.sequences; }
    const PairSet& pairs() const { return pairs_; }

    Content content_count() const { return static_cast<Content>(order_.size()); }
    // no_content for a row that could not be read.
    Content content_of(std::size_t row) const { return content_of_[row]; }
    // For each content, the first row that has it.
    const std::vector<std::uint32_t>& order() const { return order_; }
    const io::SequenceRow& sequence_of(Content content) const { return sequences()[order_[content]]; }
    bool is_query(Content x) const { return queries_before_[x + 1] > queries_before_[x]; }
    bool is_reference(Content x) const { return references_before_[x + 1] > references_before_[x]; }
    // For each content here, its number in `other`, or no_content.
    std::vector<Content> numbers_in(const Layout& other) const;
    // Content sequence[i] becomes content i.
    void renumber(std::span<const Content> sequence);

    // Those of the whole job.
    ContentPairs all_pairs() const;
    // Those that the results file is to hold: all of them, or a shard's share.
    const ContentPairs& scope() const { return scope_; }
    // It also sets the header's pairs_total.
    void set_scope(ContentPairs scope);

    // How many of the job's pairs these stand for.
    std::uint64_t count(const Span& span) const;
    std::uint64_t count(const ContentPairs& pairs) const;

    // Replaces `places` with those of the pairs that x and y stand for.
    void find_places(Content x, Content y, std::vector<Place>& places) const;
    // Whether this is the earliest of the job's pairs that have its two contents.
    bool is_first_of_its_kind(RowPair pair) const;
    RowPair pair_at(Place place) const;

    // The pairs with an unreadable sequence need no work, and the first shard holds them all.
    std::uint64_t unreadable_count() const { return unreadable_count_; }
    void for_each_unreadable(const std::function<void(Place)>& visit) const;

private:
    void number_contents(std::vector<std::uint32_t> order);
    std::span<const std::uint32_t> rows_of(Content x) const {
        return std::span(members_).subspan(member_starts_[x], member_starts_[x + 1] - member_starts_[x]);
    }

    io::Overview overview_;
    PairSet pairs_;
    ContentPairs scope_;
    std::uint64_t unreadable_count_ = 0;

    std::vector<std::uint32_t> order_;
    std::vector<Content> content_of_;
    std::vector<Content> by_digest_;
    std::vector<std::uint32_t> members_;  // the rows, content by content, ascending within each
    std::vector<std::uint32_t> member_starts_;
    std::vector<std::uint32_t> queries_before_;  // how many rows of lower contents are queries
    std::vector<std::uint32_t> references_before_;
    std::vector<std::uint32_t> reference_index_;           // of each row in pairs_.references
    std::vector<std::pair<std::uint64_t, Place>> listed_;  // a listed pair's contents and its place, sorted
};

}  // namespace lcsk::jobs
