#include "engine/ani/ani.hpp"

#include <algorithm>
#include <cmath>

#include "engine/ani/anchors.hpp"
#include "engine/ani/band_kernel.hpp"
#include "engine/ani/block_scores.hpp"
#include "engine/ani/blocks.hpp"
#include "engine/core/coded_lists.hpp"
#include "engine/lcsk/by_runs.hpp"
#include "engine/measure/pairwise.hpp"
#include "engine/paper/algorithms.hpp"

namespace lcsk::engine::ani {
namespace {

AnchorRule rule_for(const IndexedPair& pair) {
    return {pair.settings.options.k, pair.a.size(), pair.b.size()};
}

// Three times the longest match that chance gives, which is log4(nm): 66 bases for bacteria and 30 for genes.
std::int64_t least_path_bases(const IndexedPair& pair) {
    return 3 * std::bit_width(std::uint64_t{pair.a.size()} * pair.b.size()) / 2;
}

// `anchors_of(strand)` is called for one strand after the other, so that only one's anchors are held.
template <class AnchorsOf>
Alignment align(const IndexedPair& pair, const Genome& a, const Genome& b, AnchorsOf anchors_of) {
    const std::int64_t least_bases = least_path_bases(pair);
    std::vector<Path> paths;
    for (std::size_t strand = 0; strand < pair.settings.strand_count(); ++strand) {
        find_paths(anchors_of(strand), a.sequence, b.sequence, strand, least_bases, paths, pair.stop);
    }
    return align_paths(std::move(paths), a, b, least_bases, pair.settings.options.k, pair.stop);
}

Buffer<Match> anchors_of_sequences(const Sequence& a, const Sequence& b, const AnchorRule& rule, const Stop& stop) {
    if (rule.length > std::min(a.size(), b.size())) return {};
    return anchors_from_lists(k_strings_fit_codes(Alphabet::dna, rule.length)
                                  ? match_lists_by_codes(a, b, rule.length)
                                  : paper::match_lists_by_suffix_array(a, b, rule.length, stop),
                              rule, stop);
}

Alignment align_sequences(const IndexedPair& pair) {
    const Sequence& a = *pair.a.sequence;
    const Sequence& b = *pair.b.sequence;
    const PackedStrand packed_a(a);
    const PackedStrand packed_b(b);
    const PackedStrand reverse_b = packed_b.reverse_complement();
    return align(pair, {a, {&packed_a, nullptr}}, {b, {&packed_b, &reverse_b}}, [&](std::size_t strand) {
        return strand == 0 ? anchors_of_sequences(a, b, rule_for(pair), pair.stop)
                           : anchors_of_sequences(a, b.reverse_complement(), rule_for(pair), pair.stop);
    });
}

double percent(std::uint64_t part, std::uint64_t whole) {
    return 100 * (static_cast<double>(part) / static_cast<double>(whole));
}

void append_block(const AlignedBlock& block, const Solution& solution, std::size_t length_b, Result& result) {
    const int strand = block.strand == 0 ? 1 : -1;
    const auto on_plus = [&](Stretch columns) { return strand > 0 ? columns : mirrored(columns, length_b); };
    const Stretch in_b = on_plus(block.columns);
    result.blocks.push_back(
        {block.rows.begin, block.rows.end, in_b.begin, in_b.end, strand, block.tally.matches, block.tally.columns});
    for (const Match& match : solution.chain) {
        const Position column = block.columns.begin + match.column;
        result.chain.push_back(
            {block.rows.begin + match.row, on_plus({column, column + match.length}).begin, match.length, strand});
    }
}

Result make_result(const IndexedPair& pair, const Alignment& alignment, const std::vector<Solution>& solutions) {
    Result result;
    result.algorithm = Algorithm::sweep;
    Tally total;
    std::int64_t columns_on_minus = 0;
    for (std::size_t index = 0; index < solutions.size(); ++index) {
        const AlignedBlock& block = alignment.blocks[index];
        total += block.tally;
        if (block.strand == 1) columns_on_minus += block.tally.columns;
        result.score += solutions[index].score;
        if (pair.settings.options.chains) append_block(block, solutions[index], pair.b.size(), result);
    }
    result.strand = 2 * columns_on_minus > total.columns ? -1 : 1;
    result.aligned_a = percent(alignment.aligned_a, pair.a.size() - pair.a.sequence->unmatchable_count());
    result.aligned_b = percent(alignment.aligned_b, pair.b.size() - pair.b.sequence->unmatchable_count());
    if (total.columns > 0 && std::max(result.aligned_a, result.aligned_b) >= least_aligned) {
        result.ani = percent(total.matches, total.columns);
    }
    return result;
}

// Equal sequences align base for base, however short or repetitive they are.
Result compare_equals(const IndexedPair& pair) {
    const std::size_t k = pair.settings.options.k;
    Alignment alignment;
    std::vector<Solution> solutions;
    for (const Stretch& stretch : pair.a.sequence->stretches()) {
        const Position length = stretch.end - stretch.begin;
        const auto score = static_cast<std::int64_t>(length / k);
        alignment.blocks.push_back({0, stretch, stretch, Tally::exact(length), score});
        alignment.aligned_b = alignment.aligned_a += length;
        solutions.push_back({score, {}});
        if (score > 0) solutions.back().chain.push_back({0, 0, static_cast<Position>(score * k)});
    }
    return make_result(pair, alignment, solutions);
}

// Paths and the free parts of one, blocks and the ranges between them, the band, and a result with its chain.
std::uint64_t alignment_bytes(const Options& options, std::uint64_t shorter, std::uint64_t anchor_count) {
    const std::uint64_t chain = options.chains ? (2 * sizeof(Run) + sizeof(Match)) * (shorter / options.k) : 0;
    const std::uint64_t band = 4 * sizeof(Score) * Band::most_lanes * std::min<std::uint64_t>(2 * shorter, longest_gap);
    return path_bytes_per_anchor * anchor_count + shorter / 2 + band + chain;
}

std::optional<Result> compare_runs(const IndexedPair& pair, const PairRuns& runs) {
    const Genome a{*pair.a.sequence, {&pair.a.index->forward(), nullptr}};
    const Genome b{*pair.b.sequence, {&pair.b.index->forward(), &pair.b.index->reverse()}};
    const Alignment alignment = align(
        pair, a, b, [&](std::size_t strand) { return anchors_from_runs(runs[strand], rule_for(pair), pair.stop); });
    const auto solutions = pair.settings.options.k >= pair.settings.run_length
                               ? solve_blocks_by_runs(pair, alignment.blocks, runs)
                               : solve_blocks_as_pairs(pair, alignment.blocks);
    if (!solutions) return std::nullopt;
    return make_result(pair, alignment, *solutions);
}

Result compare_sequences(const IndexedPair& pair) {
    const Alignment alignment = align_sequences(pair);
    return make_result(pair, alignment, solve_blocks_as_pairs(pair, alignment.blocks));
}

std::uint64_t runs_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b,
                         std::uint64_t run_count) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    const std::uint64_t solving = options.k < shortest_anchor(options.k) ? blocks_as_pairs_bytes(options, shorter)
                                                                         : 3 * sizeof(Position) * shorter / options.k;
    return 2 * sizeof(Match) * run_count + alignment_bytes(options, shorter, run_count) + solving;
}

std::uint64_t sequences_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    const AnchorRule rule(options.k, length_a, length_b);
    Options listing = options;
    listing.k = rule.length;
    const std::uint64_t lists = k_strings_fit_codes(Alphabet::dna, rule.length)
                                    ? coded_lists_bytes(listing, length_a, length_b)
                                    : paper::suffix_array_bytes(length_a, length_b);
    const std::uint64_t aligning =
        length_a + 2 * length_b + lists + alignment_bytes(options, shorter, rule.most) + 2 * sizeof(Match) * rule.most;
    return std::max(aligning, alignment_bytes(options, shorter, 0) + blocks_as_pairs_bytes(options, shorter));
}

double cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    const bool joined = settings.joins(length_a, length_b);
    const double listing = joined ? 0 : 200e-9 * static_cast<double>((length_a + length_b) * settings.strand_count());
    const bool by_runs = joined && settings.options.k >= settings.run_length;
    const double solving = by_runs ? 0 : blocks_as_pairs_cost(settings.options, shorter) / 2;
    return 5e-6 + 3e-9 * static_cast<double>(shorter) + listing + solving;
}

struct PreparedGenome : IndexedSequence {
    using IndexedSequence::IndexedSequence;

    Digest digest = sequence->digest();
};

// The join finds matches of the anchors' length, and k counts only for the scores.
LcskSettings anchor_settings(Options options, std::uint64_t typical_length, double min_similarity) {
    const std::uint64_t k = std::exchange(options.k, shortest_anchor(options.k));
    LcskSettings settings(options, typical_length, min_similarity);
    settings.options.k = k;
    return settings;
}

class AniComparer final : public PairwiseComparer {
public:
    explicit AniComparer(const LcskSettings& settings) : PairwiseComparer(settings.options), settings_(settings) {}

    std::shared_ptr<const Prepared> prepare(std::shared_ptr<const Sequence> sequence, const Stop& stop) const override {
        return std::make_shared<PreparedGenome>(settings_, std::move(sequence), stop);
    }

    Outcome compare(const Prepared& first, const Prepared& second, std::uint64_t memory_bytes,
                    const Stop& stop) const override {
        const auto* a = static_cast<const PreparedGenome*>(&first);
        const auto* b = static_cast<const PreparedGenome*>(&second);
        const bool swapped = b->digest < a->digest;
        if (swapped) std::swap(a, b);
        const IndexedPair pair{settings_, *a, *b, settings_.min_score(a->self_score, b->self_score), stop};
        Result result;
        result.algorithm = Algorithm::sweep;
        result.aligned_a = result.aligned_b = 0;
        if (std::min(a->self_score, b->self_score) >= std::max<std::int64_t>(pair.min_score, 1)) {
            result = a->digest == b->digest ? compare_equals(pair) : compare_unequal(pair, memory_bytes);
        }

        Outcome outcome;
        outcome.computed = result.score >= pair.min_score;
        Values& values = outcome.values;
        values.score = result.score;
        values.similarity = similarity(result.score, a->self_score, b->self_score);
        values.algorithm = result.algorithm;
        values.strand = static_cast<std::int8_t>(result.strand);
        values.status = std::isnan(result.ani) ? Status::too_little_aligned : Status::ok;
        values.columns[identity] = result.ani;
        values.columns[swapped ? aligned_b : aligned_a] = result.aligned_a;
        values.columns[swapped ? aligned_a : aligned_b] = result.aligned_b;
        outcome.chain = std::move(result.chain);
        outcome.blocks = std::move(result.blocks);
        if (swapped) swap_sides(outcome.chain, outcome.blocks);
        return outcome;
    }

    std::uint64_t prepared_bytes(std::uint64_t length) const override {
        return IndexedSequence::bytes(settings_, length);
    }

    std::uint64_t pair_bytes(std::uint64_t length_a, std::uint64_t length_b) const override {
        return std::min(length_a, length_b) < options().k ? 0 : sequences_bytes(options(), length_a, length_b);
    }

    double prepare_cost(std::uint64_t length) const override { return 5e-6 + 10e-9 * length; }

    double pair_cost(std::uint64_t length_a, std::uint64_t length_b) const override {
        return cost(settings_, length_a, length_b) + 2e-9 * (length_a + length_b);
    }

private:
    Result compare_unequal(const IndexedPair& pair, std::uint64_t memory_bytes) const {
        const std::uint64_t rows = pair.a.size();
        const std::uint64_t columns = pair.b.size();
        if (settings_.joins(rows, columns) && pair.a.has_seeds() && pair.b.has_seeds()) {
            const std::uint64_t fixed = runs_bytes(options(), rows, columns, 0);
            const std::uint64_t fitting = (memory_bytes / 2 - std::min(memory_bytes / 2, fixed)) /
                                          (runs_bytes(options(), rows, columns, 1) - fixed);
            const JoinPair joined{&*pair.a.index, &*pair.b.index,
                                  std::min(fitting, most_hits(settings_, rows, columns, UINT64_MAX))};
            std::vector<PairHits> hits = join_seeds(settings_.scheme, {&joined, 1}, 1, memory_bytes / 3, pair.stop);
            if (!hits[0].overflowed) {
                const PairRuns runs =
                    find_runs(settings_.scheme, *pair.a.index, *pair.b.index, settings_.run_length, hits[0], pair.stop);
                if (std::optional<Result> result = compare_runs(pair, runs)) return std::move(*result);
            }
        }
        return compare_sequences(pair);
    }

    LcskSettings settings_;
};

}  // namespace

std::unique_ptr<Comparer> make_ani_comparer(const Options& options, const RowOptions& rows,
                                            std::uint64_t typical_length) {
    return std::make_unique<AniComparer>(anchor_settings(options, typical_length, rows.min_similarity));
}

}  // namespace lcsk::engine::ani
