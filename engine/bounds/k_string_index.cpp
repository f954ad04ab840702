#include "engine/bounds/k_string_index.hpp"

#include <bit>
#include <numeric>

#include "engine/bounds/row_counts.hpp"
#include "engine/core/prefetch.hpp"
#include "engine/core/workers.hpp"
#include "engine/sweep/match_chain.hpp"

namespace lcsk::engine {
namespace {

// Chaining this many matches takes about a fifth of the time of comparing a short pair.
constexpr std::size_t most_matches_per_reference = 32;
constexpr std::size_t rows_ahead = 12;

// A bucket holds 2 to 4 of many k-strings. Few get more buckets, lest each false match fall on the same few references.
unsigned bucket_bits_for(const Options& options, std::uint64_t symbols) {
    const unsigned bits = std::bit_width(symbols);
    const unsigned wanted = bits > 22 ? std::min(bits - 2, 30U) : std::min(bits + 3, 20U);
    return std::min<std::uint64_t>(wanted, symbol_bits(options.alphabet) * std::min<std::uint64_t>(options.k, 32));
}

std::uint64_t total_symbols(std::span<const std::shared_ptr<const Sequence>> sequences) {
    std::uint64_t symbols = 0;
    for (const auto& sequence : sequences) symbols += sequence->size();
    return symbols;
}

// The higher bound of each reference that either list has.
std::vector<ScoreBound> either_of(const std::vector<ScoreBound>& one, const std::vector<ScoreBound>& other) {
    std::vector<ScoreBound> both(one.size() + other.size());
    const auto higher_first = [](ScoreBound bound) { return std::pair(bound.reference, -bound.most_score); };
    std::ranges::merge(one, other, both.begin(), {}, higher_first, higher_first);
    both.erase(std::ranges::unique(both, {}, &ScoreBound::reference).begin(), both.end());
    return both;
}

}  // namespace

// One strand of a query against the first `reference_count` references.
class KStringIndex::StrandQuery {
public:
    StrandQuery(const KStringIndex& index, const Sequence& query, std::size_t reference_count, double min_similarity,
                const Stop& stop)
        : index_(index),
          options_(index.options_),
          reference_count_(reference_count),
          min_similarity_(min_similarity),
          self_score_(query.self_score(options_.k, options_.measure)),
          stop_(stop) {
        index.find_buckets(query, 0, query.size(), buckets_);
    }

    std::vector<ScoreBound> bounds() const {
        if (self_score_ == 0) return {};
        std::uint64_t matches = 0;
        for (const std::uint32_t bucket : buckets_) matches += index_.postings_of(bucket).size();
        std::vector<ScoreBound> bounds = count_rows();
        if (bounds.empty() || matches > most_matches_per_reference * bounds.size()) return bounds;
        if (options_.measure == Measure::lcsk_plus) {
            chain_matches(bounds);
        } else {
            sweep_matches(bounds);
        }
        std::erase_if(bounds, [&](ScoreBound bound) { return !may_be_similar(bound); });
        return bounds;
    }

private:
    bool may_be_similar(ScoreBound bound) const {
        return min_similarity_ <= 0 ||
               similarity(bound.most_score, self_score_, index_.self_scores_[bound.reference]) >= min_similarity_;
    }

    // No reference reaches min_similarity with less, as its self-score is at least the score and the least of all.
    std::uint64_t least_useful_score() const {
        const double wanted = std::clamp(min_similarity_, 0.0, 1.0);
        const double score =
            std::max(wanted * self_score_ / (2 - wanted), wanted * (self_score_ + index_.least_self_score_) / 2);
        return std::max<std::uint64_t>(static_cast<std::uint64_t>(score), 1);
    }

    // Calls visit(posting) for the row's matches in the references that are wanted.
    template <class Visit>
    void for_each_match(std::size_t row, const Visit& visit) const {
        if (row + rows_ahead < buckets_.size()) prefetch(index_.postings_of(buckets_[row + rows_ahead]).data());
        const std::size_t end = reference_count_;
        for (const Posting posting : index_.postings_of(buckets_[row])) {
            if (posting.reference >= end) break;
            visit(posting);
        }
    }

    std::vector<ScoreBound> count_rows() const {
        const std::size_t words = divide_up(reference_count_, 64);
        RowCounts counts(options_.k, options_.measure, buckets_.size(), words);
        Buffer<Word> holders(words);
        for (std::size_t row = 0; row < buckets_.size(); ++row) {
            if (row % 1024 == 0) stop_.check();
            if (index_.is_frequent(buckets_[row])) {
                counts.add_row(index_.holders_of(buckets_[row]));
                continue;
            }
            std::ranges::fill(holders, 0);
            for_each_match(row, [bits = holders.data()](Posting posting) {
                bits[posting.reference / 64] |= Word{1} << posting.reference % 64;
            });
            counts.add_row(holders.data());
        }

        const BitCounters& counters = counts.finish();
        const std::uint64_t least = least_useful_score();
        std::vector<ScoreBound> bounds;
        bounds.reserve(reference_count_);
        for (std::size_t word = 0; word < words; ++word) {
            for (Word rest = counters.at_least(word, least); rest != 0; rest &= rest - 1) {
                const auto reference = static_cast<std::uint32_t>(64 * word + std::countr_zero(rest));
                if (reference >= reference_count_) break;
                const auto count = static_cast<std::int64_t>(counters.count(reference));
                const ScoreBound bound{reference, std::min(count, index_.self_scores_[reference])};
                if (may_be_similar(bound)) bounds.push_back(bound);
            }
        }
        return bounds;
    }

    // The row sweep of all the references at once. Each has its own thresholds, where element s is the leftmost end of
    // a chain of s + 1 k-strings. A match reads them in its row, and lowers one k rows later.
    void sweep_matches(std::vector<ScoreBound>& bounds) const {
        constexpr Position unreached = UINT32_MAX;
        constexpr std::size_t usual_most = 8;
        // References whose bound cannot fall share the first thresholds, which stay unreached.
        std::vector<std::size_t> firsts(reference_count_, 0);
        std::size_t end = usual_most;
        for (const ScoreBound bound : bounds) {
            if (bound.most_score == 1) continue;
            firsts[bound.reference] = end;
            end += round_up(bound.most_score + 1, usual_most);
        }
        Buffer<Position> thresholds(end, unreached);
        const auto score_at = [&](std::size_t first, Position column) {
            for (std::size_t score = 0;; score += usual_most) {
                Position reached = 0;
                for (std::size_t next = 0; next < usual_most; ++next)
                    reached += thresholds[first + score + next] <= column;
                if (reached < usual_most) return score + reached;
            }
        };

        struct Update {
            std::size_t threshold;
            Position column;
        };
        const auto k = static_cast<Position>(options_.k);
        std::vector<Buffer<Update>> of_last_rows(k);
        for (std::size_t row = 0;; ++row) {
            Buffer<Update>& updates = of_last_rows[row % k];
            for (const auto& [threshold, column] : updates)
                thresholds[threshold] = std::min(thresholds[threshold], column);
            if (row == buckets_.size()) break;
            if (row % 1024 == 0) stop_.check();
            // The thresholds outgrow the cache, so a row's are all asked for before any is read.
            updates.resize(index_.postings_of(buckets_[row]).size());
            std::size_t count = 0;
            for_each_match(row, [&](Posting posting) {
                const std::size_t first = firsts[posting.reference];
                __builtin_prefetch(&thresholds[first]);
                updates[count] = {first, posting.start};
                count += first != 0;
            });
            updates.resize(count);
            for (auto& [threshold, column] : updates) {
                threshold += score_at(threshold, column);
                column += k;
            }
        }
        for (ScoreBound& bound : bounds) {
            if (bound.most_score > 1) bound.most_score = score_at(firsts[bound.reference], unreached - 1);
        }
    }

    // For lcsk+. The matches are grouped by a counting sort, which leaves those of a reference in the order that
    // MatchChain takes.
    void chain_matches(std::vector<ScoreBound>& bounds) const {
        std::vector<std::size_t> ends(reference_count_, 0);
        for (std::size_t row = 0; row < buckets_.size(); ++row) {
            for_each_match(row, [&](Posting posting) { ++ends[posting.reference]; });
        }
        Buffer<lcsk::Match> matches(std::reduce(ends.begin(), ends.end()));
        std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), std::size_t{0});
        for (std::size_t row = 0; row < buckets_.size(); ++row) {
            for_each_match(row, [&](Posting posting) {
                matches[ends[posting.reference]++] = {static_cast<std::int64_t>(row), posting.start};
            });
        }

        const auto k = static_cast<std::int64_t>(options_.k);
        MatchChain chain(k, options_.measure);
        for (ScoreBound& bound : bounds) {
            if (bound.most_score == k) continue;
            stop_.check();
            const std::size_t begin = bound.reference == 0 ? 0 : ends[bound.reference - 1];
            const std::int64_t score = chain.best_score(std::span(matches).first(ends[bound.reference]).subspan(begin));
            bound.most_score = std::min(bound.most_score, score);
        }
    }

    const KStringIndex& index_;
    const Options& options_;
    std::size_t reference_count_;
    double min_similarity_;
    std::int64_t self_score_;
    const Stop& stop_;
    Buffer<std::uint32_t> buckets_;  // for each row
};

KStringIndex::KStringIndex(const Options& options, std::span<const std::shared_ptr<const Sequence>> references,
                           const Stop& stop)
    : options_(options),
      bucket_bits_(bucket_bits_for(options, total_symbols(references))),
      set_words_(divide_up(references.size(), 64)) {
    self_scores_.reserve(references.size());
    for (const auto& reference : references) {
        self_scores_.push_back(reference->self_score(options.k, options.measure));
        least_self_score_ = std::min(least_self_score_, self_scores_.back());
    }
    list_postings(references, stop);
    make_holder_sets();
}

std::uint64_t KStringIndex::bytes(const Options& options, std::uint64_t references, std::uint64_t symbols) {
    const std::uint64_t buckets = sizeof(std::size_t) << bucket_bits_for(options, symbols);
    const std::uint64_t index = buckets + sizeof(Posting) * symbols * 3 / 2 + sizeof(std::int64_t) * references;
    const std::uint64_t row_counts = (std::min(options.k, symbols) + 80) * (references / 8 + 8);
    const std::uint64_t chains =
        (most_matches_per_reference * (sizeof(lcsk::Match) + sizeof(Position)) + 8 * sizeof(ScoreBound)) * references;
    return index + thread_count() * (row_counts + chains) + (1 << 16);
}

std::vector<ScoreBound> KStringIndex::bounds(const Sequence& query, std::size_t reference_count, double min_similarity,
                                             const Stop& stop) const {
    reference_count = std::min(reference_count, self_scores_.size());
    if (reference_count == 0 || postings_.empty()) return {};
    const auto of_strand = [&](const Sequence& strand) {
        return StrandQuery(*this, strand, reference_count, min_similarity, stop).bounds();
    };
    // The query's minus strand scores against a reference as its plus strand does against the reference's minus.
    if (options_.strand == Strand::both) return either_of(of_strand(query), of_strand(query.reverse_complement()));
    return of_strand(query);
}

void KStringIndex::find_buckets(const Sequence& sequence, std::size_t begin, std::size_t end,
                                Buffer<std::uint32_t>& buckets) const {
    buckets.assign(end - begin, empty_bucket());
    const unsigned shift = 64 - bucket_bits_;
    // Where every code has a bucket of its own, the product only moves the code into the leading bits.
    const bool by_code = options_.k <= bucket_bits_ / symbol_bits(options_.alphabet);
    const std::uint64_t multiplier = by_code ? std::uint64_t{1} << shift : 0xBF58476D1CE4E5B9;
    for_each_k_string(sequence, options_.k, begin, end, [=, first = buckets.data()](Position row, std::uint64_t code) {
        first[row - begin] = static_cast<std::uint32_t>((code ^ code >> 32) * multiplier >> shift);
    });
}

// A counting sort. Filling moves each bucket's cursor to the next bucket's start, so the cursors are kept one place to
// the right.
void KStringIndex::list_postings(std::span<const std::shared_ptr<const Sequence>> references, const Stop& stop) {
    bucket_starts_.assign(std::size_t{empty_bucket()} + 3, 0);
    std::size_t* const cursors = bucket_starts_.data() + 1;
    Buffer<std::uint32_t> buckets;
    const auto for_each_block = [&](const auto& visit) {
        constexpr std::size_t block_rows = 4096;
        for (std::uint32_t reference = 0; reference < references.size(); ++reference) {
            const Sequence& sequence = *references[reference];
            for (std::size_t begin = 0; begin < sequence.size(); begin += block_rows) {
                stop.check();
                find_buckets(sequence, begin, std::min(begin + block_rows, sequence.size()), buckets);
                visit(Posting{reference, static_cast<Position>(begin)});
            }
        }
    };
    for_each_block([&](Posting /*first*/) {
        for (const std::uint32_t bucket : buckets) ++cursors[bucket + 1];
    });
    cursors[empty_bucket() + 1] = 0;
    std::partial_sum(bucket_starts_.begin(), bucket_starts_.end(), bucket_starts_.begin());
    postings_.resize(bucket_starts_.back());
    for_each_block([&, empty = empty_bucket()](Posting posting) {
        for (const std::uint32_t bucket : buckets) prefetch(postings_.data() + cursors[bucket]);
        for (const std::uint32_t bucket : buckets) {
            if (bucket != empty) postings_[cursors[bucket]++] = posting;
            ++posting.start;
        }
    });
}

void KStringIndex::make_holder_sets() {
    for (std::uint32_t bucket = 0; bucket < empty_bucket(); ++bucket) {
        if (is_frequent(bucket)) frequent_buckets_.push_back(bucket);
    }
    holder_sets_.assign(frequent_buckets_.size() * set_words_, 0);
    Word* holders = holder_sets_.data();
    for (const std::uint32_t bucket : frequent_buckets_) {
        for (const Posting posting : postings_of(bucket)) {
            holders[posting.reference / 64] |= Word{1} << posting.reference % 64;
        }
        holders += set_words_;
    }
}

const Word* KStringIndex::holders_of(std::uint32_t frequent_bucket) const {
    const std::size_t number = std::ranges::lower_bound(frequent_buckets_, frequent_bucket) - frequent_buckets_.begin();
    return &holder_sets_[number * set_words_];
}

}  // namespace lcsk::engine
