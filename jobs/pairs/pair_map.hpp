// Maps between the pairs that the user asked for, which are pairs of rows, and pairs of ids, in which work is done.
// One pair of ids stands for every pair of rows that have those ids.
#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "jobs/catalog/pair_set.hpp"
#include "jobs/pairs/sequence_ids.hpp"

namespace lcsk::jobs {

// It names one of a job's pairs of rows. Indexes ascend in the job's order, with gaps.
using PairIndex = std::uint64_t;

class PairMap {
public:
    PairMap(PairSet pairs, SequenceIds ids);

    const PairSet& pairs() const { return pairs_; }
    const SequenceIds& ids() const { return ids_; }
    // Each id x becomes new_ids[x].
    void renumber(std::span<const SequenceId> new_ids);

    bool is_query(SequenceId x) const { return queries_before_[x + 1] > queries_before_[x]; }
    bool is_reference(SequenceId x) const { return references_before_[x + 1] > references_before_[x]; }
    PairRanges all_pairs() const;

    // These count the pairs of rows that some pairs of ids stand for.
    std::uint64_t count(const PairSpan& span) const;
    std::uint64_t count(const PairRanges& pairs) const;

    // Replaces `indexes` with those of the pairs of rows that x and y stand for.
    void find_indexes(SequenceId x, SequenceId y, std::vector<PairIndex>& indexes) const;
    // Whether this is the earliest of the job's pairs that have its two ids.
    bool is_first_of_its_kind(SequencePair pair) const;
    SequencePair pair_at(PairIndex index) const;

    // A pair with an unreadable sequence has no pair of ids, and needs no work.
    std::uint64_t unreadable_count() const;
    void for_each_unreadable(const std::function<void(PairIndex)>& visit) const;

private:
    void build_tables();

    PairSet pairs_;
    SequenceIds ids_;
    std::vector<std::uint32_t> queries_before_;  // It counts, for each id, the query rows that have lower ids.
    std::vector<std::uint32_t> references_before_;
    std::vector<std::uint32_t> reference_index_;               // It gives each row's position in pairs_.references.
    std::vector<std::pair<std::uint64_t, PairIndex>> listed_;  // It holds the listed pairs, sorted by their two ids.
};

}  // namespace lcsk::jobs
