#include "engine/lcsk/lower_bound.hpp"

#include <cstring>

#include "engine/core/k_strings.hpp"
#include "engine/core/sort.hpp"
#include "engine/sweep/run_chain.hpp"
#include "engine/sweep/runs.hpp"

namespace lcsk::engine {
namespace {

// Below this a band saves less than the anchors cost.
constexpr std::size_t shortest_anchored = 8192;
// A pair may have one hit for this many symbols. With more it is too repetitive for anchors to help.
constexpr std::size_t symbols_per_anchor_hit = 16;
constexpr std::size_t rows_per_check = std::size_t{1} << 16;

std::size_t anchor_length(const Options& options) {
    return std::max<std::size_t>(options.k, options.alphabet == Alphabet::dna ? 19 : 12);
}

SeedScheme anchor_scheme(const Options& options, std::uint64_t length) {
    return {options.alphabet, anchor_length(options), options.strand == Strand::both, length};
}

// Random access to the k-strings of one sequence.
class KStrings {
public:
    KStrings(const Sequence& sequence, std::size_t k)
        : symbols_(sequence.symbols()), k_(k), ends_(k_string_ends(sequence, k)) {}

    std::size_t start_count() const { return symbols_.size() - k_ + 1; }
    bool has(std::size_t start) const { return has_bit(ends_, start + k_ - 1); }
    const Symbol* at(std::size_t start) const { return &symbols_[start]; }

    // The hash reads the first eight symbols and the last eight.
    std::uint64_t hash(std::size_t start) const {
        constexpr std::uint64_t multiplier = 0x9E3779B97F4A7C15;
        if (k_ <= 8) return (word(start) << 8 * (8 - k_) >> 8 * (8 - k_)) * multiplier;
        return (word(start) + (word(start + k_ - 8) << 3)) * multiplier;
    }

    bool equals(std::size_t start, const KStrings& other, std::size_t other_start) const {
        if (hash(start) != other.hash(other_start) || !has(start) || !other.has(other_start)) return false;
        return k_ <= 8 || std::memcmp(at(start), other.at(other_start), k_) == 0;
    }

private:
    std::uint64_t word(std::size_t start) const {
        std::uint64_t bytes = 0;
        if (start + 8 <= symbols_.size()) [[likely]] {
            std::memcpy(&bytes, at(start), 8);
        } else {
            std::memcpy(&bytes, at(start), symbols_.size() - start);
        }
        return bytes;
    }

    std::span<const Symbol> symbols_;
    std::size_t k_;
    Buffer<Word> ends_;
};

class GreedyChain {
public:
    GreedyChain(const Problem& problem, const KStrings& a, const KStrings& b)
        : k_(problem.k),
          plus_(problem.measure == Measure::lcsk_plus),
          a_(a),
          b_(b),
          slot_bits_(std::min<unsigned>({2 * static_cast<unsigned>(std::min<std::size_t>(k_, 8)) + 4,
                                         static_cast<unsigned>(std::bit_width(a.start_count())), 14})),
          first_seen_(std::size_t{1} << slot_bits_, {0, 0}) {}

    std::int64_t score() const { return score_; }

    // Takes the nearest match again and again, while one ends by this row and column.
    void fill_to(std::size_t end_row, std::size_t end_column) {
        while (row_ + k_ <= end_row && column_ + k_ <= end_column && move_to_nearest(end_row - k_, end_column - k_)) {
            take(end_row, end_column);
        }
    }

    // Joins the anchor's diagonal as early as it can, and follows it up to the next anchor at most.
    void follow(const Match& anchor, std::size_t end_row, std::size_t end_column) {
        std::size_t row = anchor.row;
        std::size_t column = anchor.column;
        while (row > row_ && column > column_ && matches(row - 1, column - 1)) --row, --column;
        if (!matches(row, column)) return;
        row_ = row;
        column_ = column;
        while (row_ + k_ <= end_row && column_ + k_ <= end_column && matches(row_, column_)) take(end_row, end_column);
    }

private:
    // The first row and column of the current search that had some hash, plus one, or are left from an
    // earlier search.
    struct FirstSeen {
        Position row;
        Position column;
    };

    bool matches(std::size_t row, std::size_t column) const { return a_.equals(row, b_, column); }

    void take(std::size_t end_row, std::size_t end_column) {
        std::size_t more = 0;
        const std::size_t room = plus_ ? std::min(end_row - row_, end_column - column_) - k_ : 0;
        while (more < room && a_.at(row_)[k_ + more] == b_.at(column_)[k_ + more] && a_.has(row_ + more + 1) &&
               b_.has(column_ + more + 1)) {
            ++more;
        }
        row_ += k_ + more;
        column_ += k_ + more;
        score_ += plus_ ? k_ + more : 1;
    }

    // Widens a square from the current cell until it holds a match. Equal hashes may hide one, which only lowers the
    // bound.
    bool move_to_nearest(std::size_t last_row, std::size_t last_column) {
        const std::size_t reach = std::max(last_row - row_, last_column - column_);
        for (std::size_t step = 0; step <= reach; ++step) {
            const std::size_t row = std::min(row_ + step, last_row);
            const std::size_t column = std::min(column_ + step, last_column);
            const auto in_rows = [&](std::size_t seen) { return seen - 1 - row_ <= row - row_; };
            const auto in_columns = [&](std::size_t seen) { return seen - 1 - column_ <= column - column_; };
            FirstSeen& of_row = first_seen_[a_.hash(row) >> (64 - slot_bits_)];
            FirstSeen& of_column = first_seen_[b_.hash(column) >> (64 - slot_bits_)];
            if (!in_rows(of_row.row)) of_row.row = row + 1;
            if (!in_columns(of_column.column)) of_column.column = column + 1;
            if (in_columns(of_row.column) && move_if_match(row, of_row.column - 1)) return true;
            if (in_rows(of_column.row) && move_if_match(of_column.row - 1, column)) return true;
        }
        return false;
    }

    bool move_if_match(std::size_t row, std::size_t column) {
        if (!matches(row, column)) return false;
        row_ = row;
        column_ = column;
        return true;
    }

    std::size_t k_;
    bool plus_;
    const KStrings& a_;
    const KStrings& b_;
    unsigned slot_bits_;
    Buffer<FirstSeen> first_seen_;
    std::size_t row_ = 0;
    std::size_t column_ = 0;
    std::int64_t score_ = 0;
};

// A Bloom filter of a sequence's k-strings, with 16 bits for each. A stranger passes about once in 60 times.
class KStringFilter {
public:
    KStringFilter(const Sequence& sequence, std::size_t k, const Stop& stop) : words_(sequence.size() / 4 + 1, 0) {
        // Each k-string's bits wait in a ring while their word is fetched.
        std::array<std::pair<std::size_t, Word>, 32> ring{};
        std::size_t count = 0;
        for_each_k_string(sequence, k, [&](Position /*start*/, std::uint64_t code) {
            auto& place = ring[count++ % ring.size()];
            words_[place.first] |= place.second;
            place = place_of(code);
            __builtin_prefetch(&words_[place.first], 1);
            if (count % rows_per_check == 0) stop.check();
        });
        for (const auto& [word, bits] : ring) words_[word] |= bits;
    }

    bool may_hold(std::uint64_t code) const {
        const auto [word, bits] = place_of(code);
        return (words_[word] & bits) == bits;
    }

private:
    std::pair<std::size_t, Word> place_of(std::uint64_t code) const {
        const std::uint64_t hash = (code ^ code >> 29) * 0xBF58476D1CE4E5B9;
        return {(hash >> 32) * words_.size() >> 32, Word{1} << (hash >> 26 & 63) | Word{1} << (hash >> 20 & 63)};
    }

    Buffer<Word> words_;
};

// The positions follow the golden ratio, so that they fall in step with no repeat.
std::vector<std::uint64_t> sample_hashes(const KStrings& strings, std::size_t count) {
    std::vector<std::uint64_t> hashes;
    for (std::uint32_t number = 0; number < count; ++number) {
        const std::size_t start = std::uint64_t{number * 0x9E3779B9U} * strings.start_count() >> 32;
        if (strings.has(start)) hashes.push_back(strings.hash(start));
    }
    sort_keys(hashes);
    return hashes;
}

// Any subset of the matches gives a valid chain, so seeds with many copies are left out.
std::array<Anchors, 2> chain_rare_seeds(const SeedScheme& scheme, std::size_t length, const SeedIndex& a,
                                        const SeedIndex& b, const Stop& stop) {
    const std::size_t rows = a.forward().packed.size();
    const std::size_t columns = b.forward().packed.size();
    const JoinPair pair{&a, &b, (rows + columns) / symbols_per_anchor_hit};
    SeedJoin join(scheme, JoinedSeeds::rare);
    join.join({&pair, 1}, UINT64_MAX, stop);
    std::array<Anchors, 2> anchors;
    if (join.overflowed(0)) return anchors;
    StrandRuns runs;
    Buffer<Match> sorted;
    Buffer<Match> spare;
    for (const std::size_t strand : {0, 1}) {
        runs.find(join, 0, strand, length, stop);
        runs.copy_all(sorted);
        sort_runs(sorted, rows, spare);
        const RunProblem problem{sorted, length, true, stop, 0, rows, columns, rows + columns};
        if (std::optional<Solution> solution = chain_runs(problem)) anchors[strand] = std::move(solution->chain);
    }
    return anchors;
}

}  // namespace

std::array<Anchors, 2> find_anchors(const IndexedPair& pair, const Sequence& a, const Sequence& b) {
    if (std::min(a.size(), b.size()) < shortest_anchored) return {};
    const LcskSettings& settings = pair.settings;
    // The pair's own indexes serve where few matches of k symbols are chance.
    if (pair.a.index() && pair.b.index() && settings.chance_matches(a.size(), b.size()) < a.size() / 1000.0) {
        return chain_rare_seeds(settings.scheme, settings.options.k, *pair.a.index(), *pair.b.index(), pair.stop);
    }
    const SeedScheme scheme = anchor_scheme(settings.options, std::max(a.size(), b.size()));
    const SeedIndex index_a(scheme, a, pair.stop);
    const SeedIndex index_b(scheme, b, pair.stop);
    return chain_rare_seeds(scheme, anchor_length(settings.options), index_a, index_b, pair.stop);
}

std::uint64_t anchor_search_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    if (std::min(length_a, length_b) < shortest_anchored) return 0;
    const SeedScheme scheme = anchor_scheme(options, std::max(length_a, length_b));
    return SeedIndex::bytes(scheme, length_a) + SeedIndex::bytes(scheme, length_b) +
           48 * ((length_a + length_b) / symbols_per_anchor_hit);
}

std::int64_t greedy_score(const Problem& problem, const Anchors& anchors) {
    const Match end{static_cast<Position>(problem.a.size()), static_cast<Position>(problem.b.size()), 0};
    const KStrings a(problem.a, problem.k);
    const KStrings b(problem.b, problem.k);
    const auto score_along = [&](std::span<const Match> guide) {
        GreedyChain greedy(problem, a, b);
        for (std::size_t index = 0; index < guide.size(); ++index) {
            const Match& next = index + 1 < guide.size() ? guide[index + 1] : end;
            greedy.fill_to(guide[index].row, guide[index].column);
            greedy.follow(guide[index], next.row, next.column);
        }
        greedy.fill_to(end.row, end.column);
        return greedy.score();
    };
    // A few anchors far from the diagonal, as a shared repeat gives, mislead.
    const bool trusted = 2 * total_length(anchors) > std::min(end.row, end.column);
    const std::int64_t guided = anchors.empty() ? 0 : score_along(anchors);
    return trusted ? guided : std::max(guided, score_along({}));
}

// For lcsk the bound is the most such k-strings that do not overlap, and for lcsk+ the symbols that they cover.
bool shares_too_little(const Problem& problem) {
    const KStringFilter filter(problem.a, problem.k, problem.stop);
    const std::size_t k = problem.k;
    const std::size_t columns = problem.b.size();
    const bool plus = problem.measure == Measure::lcsk_plus;
    const std::size_t needed = problem.min_score * (plus ? 1 : k);
    std::size_t symbols = 0;
    std::size_t end = 0;  // of the last k-string that was counted
    for (std::size_t begin = 0; begin < columns && symbols < needed; begin += rows_per_check) {
        if (symbols + columns - begin < needed) return true;
        problem.stop.check();
        for_each_k_string(problem.b, k, begin, begin + rows_per_check, [&](std::size_t column, std::uint64_t code) {
            const bool counts = filter.may_hold(code) & (plus | (column >= end));
            symbols += counts ? column + k - std::max(column, end) : 0;
            end = counts ? column + k : end;
        });
    }
    return symbols < needed;
}

double estimate_match_count(const Problem& problem) {
    constexpr std::size_t sample_size = 4096;
    const KStrings a(problem.a, problem.k);
    const KStrings b(problem.b, problem.k);
    const std::vector<std::uint64_t> columns = sample_hashes(b, sample_size);
    std::size_t count = 0;
    for (const std::uint64_t hash : sample_hashes(a, sample_size))
        count += std::ranges::equal_range(columns, hash).size();
    return static_cast<double>(count) * a.start_count() / sample_size * b.start_count() / sample_size;
}

}  // namespace lcsk::engine
