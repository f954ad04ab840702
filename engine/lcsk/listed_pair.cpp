#include "engine/lcsk/listed_pair.hpp"

#include "engine/bit_parallel/bit_parallel.hpp"
#include "engine/contours/contours.hpp"
#include "engine/core/coded_lists.hpp"
#include "engine/lcsk/choice.hpp"
#include "engine/lcsk/solvers.hpp"
#include "engine/paper/algorithms.hpp"
#include "engine/sweep/row_sweep.hpp"

namespace lcsk::engine {
namespace {

// A band saves nothing on a row of a few words.
constexpr std::size_t shortest_banded = 256;
// The lists of a shorter pair stay in the cache, so `sweep` gains nothing from making them in blocks.
constexpr std::size_t shortest_in_blocks = std::size_t{1} << 17;

// The memory of each way to compare a pair of these lengths.
class ListedBytes {
public:
    ListedBytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b)
        : settings_(settings), options_(settings.options), rows_(length_a), columns_(length_b) {}

    std::uint64_t for_anchors() const {
        return held_throughout() + (settings_.follows_paper() ? 0 : anchor_search_bytes(options_, rows_, columns_));
    }

    std::uint64_t with_whole_lists(Algorithm algorithm) const {
        Options options = options_;
        options.algorithm = algorithm;
        const std::uint64_t building = settings_.follows_paper() ? paper::suffix_array_bytes(rows_, columns_)
                                                                 : coded_lists_bytes(options, rows_, columns_);
        const std::uint64_t solving =
            finished_lists_bytes(options, rows_, columns_) + solver_bytes(options, rows_, columns_);
        return held_throughout() + std::max(building, solving);
    }

    std::uint64_t with_contours() const {
        if (options_.measure == Measure::lcsk_plus && options_.k > 1) return 0;
        return held_throughout() + finished_lists_bytes(options_, rows_, columns_) +
               contours_bytes(options_, rows_, columns_);
    }

    std::uint64_t with_block_lists() const {
        return held_throughout() + block_lists_bytes(options_, rows_, columns_) +
               sweep_rows_bytes(options_, rows_, columns_);
    }

private:
    // The symbols that had to be made, the anchors, and the first strand's chain.
    std::uint64_t held_throughout() const {
        const bool copies_b = settings_.strand_count() == 2 || !IndexedSequence::keeps_symbols(settings_, columns_);
        const std::uint64_t shorter = std::min(rows_, columns_);
        return (IndexedSequence::keeps_symbols(settings_, rows_) ? 0 : rows_) + (copies_b ? columns_ : 0) +
               shorter / 2 + (options_.chains ? sizeof(Run) * shorter / options_.k : 0);
    }

    const LcskSettings& settings_;
    const Options& options_;
    std::uint64_t rows_;
    std::uint64_t columns_;
};

}  // namespace

// The paper's algorithms are left to do what the paper says, with no anchors and no band.
ListedPair::ListedPair(const IndexedPair& pair, std::uint64_t memory_bytes)
    : pair_(pair), memory_bytes_(memory_bytes), a_(pair.a.symbols()), b_(pair.b.symbols()) {
    if (pair.settings.follows_paper()) {
        lists();
    } else if (ListedBytes(pair.settings, pair.a.size(), pair.b.size()).for_anchors() <= memory_bytes) {
        anchors_ = find_anchors(pair, *a_, *b_);
    }
}

void ListedPair::select_strand(std::size_t strand) {
    if (strand == strand_) return;
    strand_ = strand;
    lists_.reset();
    b_.reset();
    b_ = pair_.b.symbols(strand);
}

const MatchLists& ListedPair::lists() {
    if (lists_) return *lists_;
    pair_.stop.check();
    const std::size_t k = pair_.settings.options.k;
    return lists_.emplace(pair_.settings.follows_paper() ? paper::match_lists_by_suffix_array(*a_, *b_, k, pair_.stop)
                                                         : match_lists_by_codes(*a_, *b_, k, pair_.stop));
}

Outcome ListedPair::compare(std::size_t threads) {
    const std::size_t likelier = total_length(anchors_[1]) > total_length(anchors_[0]) ? 1 : 0;
    return better_strand(
               pair_, likelier,
               [&](std::size_t strand, std::int64_t min_score) { return solve_strand(strand, min_score, threads); })
        .value();
}

StrandSolution ListedPair::solve_strand(std::size_t strand, std::int64_t min_score, std::size_t threads) {
    const Options& options = pair_.settings.options;
    const Algorithm algorithm = options.algorithm;
    if (min_score > std::min(pair_.a.self_score(), pair_.b.self_score())) return {{}, algorithm};
    select_strand(strand);
    // With k = 1 the two measures are one, and lcsk has the quicker methods.
    const Measure measure = options.k == 1 ? Measure::lcsk : options.measure;
    Problem problem{*a_, *b_, options.k, measure, options.chains, min_score, pair_.stop};
    if (pair_.settings.follows_paper()) return {solve_with(algorithm, problem, lists()), algorithm};

    // A strand with far fewer anchors is solved second, and is unlikely to beat the minimum that the other has set.
    const bool is_unlikely = 2 * total_length(anchors_[strand]) + a_->size() / 8 < total_length(anchors_[1 - strand]);
    if (is_unlikely && has_few_chance_matches() && shares_too_little(problem)) {
        return {{}, algorithm == Algorithm::automatic ? Algorithm::sweep : algorithm};
    }
    if (b_->size() >= shortest_banded && !is_unlikely) {
        problem.min_score = std::max(min_score, greedy_score(problem, anchors_[strand]));
    }
    if (algorithm == Algorithm::bit_parallel) return {solve_bit_parallel(problem, lists(), threads), algorithm};
    return solve_by_choice(problem, threads);
}

// Where k is short for the lengths, most k-strings of B are somewhere in A by chance.
bool ListedPair::has_few_chance_matches() const {
    return pair_.settings.chance_matches(a_->size(), pair_.settings.options.k) < 2;
}

// For `auto` and `sweep`: the contours where they promise much, and else or after them the row sweep or the table.
StrandSolution ListedPair::solve_by_choice(const Problem& problem, std::size_t threads) {
    const Options& options = pair_.settings.options;
    const std::size_t rows = a_->size();
    const std::size_t columns = b_->size();
    const ListedBytes bytes(pair_.settings, rows, columns);
    const bool is_short = rows + columns < shortest_in_blocks;
    const bool blocks_are_quicker = !is_short && code_table_is_small(options.alphabet, options.k, columns);
    const bool in_blocks = bytes.with_whole_lists(Algorithm::sweep) > memory_bytes_ ||
                           (blocks_are_quicker && bytes.with_block_lists() <= memory_bytes_);
    const double matches = is_short && !in_blocks ? lists().match_count() : estimate_match_count(problem);
    const bool may_fill_table =
        options.algorithm == Algorithm::automatic && bytes.with_whole_lists(options.algorithm) <= memory_bytes_;
    const Choice choice = choose_algorithm(problem, matches, may_fill_table, threads);
    // Where chance matches are dense, contours pay only for related sequences whose matches are mostly of repeats.
    const bool is_related = 4 * total_length(anchors_[strand_]) > std::min(rows, columns);
    const bool is_repetitive = matches > 3 * pair_.settings.chance_matches(rows, columns);
    if ((has_few_chance_matches() || (is_related && is_repetitive)) && is_worth_trying_contours(problem, choice) &&
        bytes.with_contours() <= memory_bytes_) {
        std::optional<Solution> solution = follow_contours(problem, lists(), choice.seconds);
        if (solution) return {std::move(*solution), Algorithm::sweep};
    }
    const Algorithm algorithm = choice.algorithm;
    if (algorithm == Algorithm::sweep) return {sweep_rows(problem, in_blocks ? nullptr : &lists(), matches), algorithm};
    if (algorithm == Algorithm::bit_parallel) return {solve_bit_parallel(problem, lists(), threads), algorithm};
    return {solve_with(algorithm, problem, lists()), algorithm};
}

// The least memory still lets sequences without repeats take their quickest way.
std::uint64_t ListedPair::least_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const ListedBytes bytes(settings, length_a, length_b);
    const std::uint64_t by_sweep = std::min(bytes.with_block_lists(), bytes.with_whole_lists(Algorithm::sweep));
    if (settings.joins(length_a, length_b)) return by_sweep;
    const bool sweeps =
        prefers_sweep(settings.options, length_a, length_b, settings.chance_matches(length_a, length_b));
    return std::max(bytes.for_anchors(), sweeps ? by_sweep : bytes.with_whole_lists(settings.options.algorithm));
}

std::uint64_t ListedPair::ample_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const ListedBytes bytes(settings, length_a, length_b);
    return std::max({bytes.for_anchors(), bytes.with_whole_lists(settings.options.algorithm), bytes.with_contours()});
}

double ListedPair::cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const double lists = (settings.follows_paper() ? 150e-9 : 12e-9) * static_cast<double>(length_a + length_b);
    const double matches = settings.chance_matches(length_a, length_b);
    return settings.strand_count() * (lists + solver_cost(settings.options, length_a, length_b, matches));
}

}  // namespace lcsk::engine
