// An inverted index of the k-strings of many references, which bounds a query's LCSk against all of them at once.
//
// The first bound ignores where a reference holds a k-string, and takes a few bit operations for 64 references. That is
// nearly exact for relatives. Where the references that it leaves have few matches each, as unrelated proteins do,
// those matches are chained, which gives their very scores. k-strings that share a bucket can only raise a bound.
#pragma once

#include "engine/core/k_strings.hpp"
#include "engine/measure/comparer.hpp"

namespace lcsk::engine {

class KStringIndex final : public ScoreIndex {
public:
    KStringIndex(const Options& options, std::span<const std::shared_ptr<const Sequence>> references, const Stop& stop);

    static std::uint64_t bytes(const Options& options, std::uint64_t references, std::uint64_t symbols);

    std::vector<ScoreBound> bounds(const Sequence& query, std::size_t reference_count, double min_similarity,
                                   const Stop& stop) const override;

private:
    struct Posting {
        std::uint32_t reference;
        Position start;
    };
    class StrandQuery;

    // Replaces `buckets` by those of the rows [begin, end). A row without a k-string has the last, empty bucket.
    void find_buckets(const Sequence& sequence, std::size_t begin, std::size_t end,
                      Buffer<std::uint32_t>& buckets) const;
    void list_postings(std::span<const std::shared_ptr<const Sequence>> references, const Stop& stop);
    void make_holder_sets();

    std::uint32_t empty_bucket() const { return std::uint32_t{1} << bucket_bits_; }
    // Ordered by reference and then by start.
    std::span<const Posting> postings_of(std::uint32_t bucket) const {
        return {postings_.data() + bucket_starts_[bucket], postings_.data() + bucket_starts_[bucket + 1]};
    }
    bool is_frequent(std::uint32_t bucket) const { return postings_of(bucket).size() >= 2 * set_words_ + 16; }
    const Word* holders_of(std::uint32_t frequent_bucket) const;

    Options options_;
    std::vector<std::int64_t> self_scores_;
    std::int64_t least_self_score_ = INT64_MAX;
    unsigned bucket_bits_;
    Buffer<std::size_t> bucket_starts_;
    Buffer<Posting> postings_;
    // A frequent bucket also has its references as a set of bits, which is smaller than its postings.
    std::size_t set_words_;
    std::vector<std::uint32_t> frequent_buckets_;
    Buffer<Word> holder_sets_;
};

}  // namespace lcsk::engine
