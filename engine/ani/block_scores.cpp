#include "engine/ani/block_scores.hpp"

#include <algorithm>

#include "engine/ani/runs.hpp"
#include "engine/core/workers.hpp"
#include "engine/lcsk/lcsk_measure.hpp"
#include "engine/sweep/run_chain.hpp"

namespace lcsk::engine::ani {
namespace {

// Below this many aligned bases, a pair is not worth sharing between threads.
constexpr Offset least_shared_bases = 2'000'000;

std::unique_ptr<Comparer> block_comparer(const Options& options, std::uint64_t length) {
    const Options of_block{options.k, Alphabet::dna, Measure::lcsk, Strand::forward, options.algorithm, options.chains};
    return lcsk_measure().make_comparer(of_block, {}, length);
}

std::optional<Solution> solve_by_runs(const Alignment& block, RunFinder& finder, const Options& options,
                                      const Stop& stop) {
    const std::optional<RunFinder::Found> found = finder.find(block);
    if (!found) return std::nullopt;
    const auto [runs, least_score, most_score] = *found;
    if (least_score == most_score && !options.chains) return Solution{least_score, {}};
    const auto rows = static_cast<std::size_t>(block.in_a().size());
    const auto columns = static_cast<std::size_t>(block.in_b().size());
    return chain_runs({runs, options.k, options.chains, stop, least_score, rows, columns, 64 * (rows + runs.size())});
}

// The measure `lcsk` has a method for every k and every kind of repeat.
Solution solve_as_pair(const Alignment& block, const Genome& a, const Genome& b, const Options& options,
                       std::uint64_t memory_bytes, const Stop& stop) {
    const std::unique_ptr<Comparer> comparer = block_comparer(options, block.in_a().size());
    const auto prepare = [&](const Genome& genome, Range range) {
        return comparer->prepare(std::make_shared<const Sequence>(genome.part(range)), stop);
    };
    const std::uint64_t prepared =
        comparer->prepared_bytes(block.in_a().size()) + comparer->prepared_bytes(block.in_b().size());
    const std::uint64_t least = comparer->pair_bytes(block.in_a().size(), block.in_b().size());
    const std::unique_ptr<Tile> tile =
        comparer->make_tile({prepare(a, block.in_a()), prepare(b, block.in_b())}, {{0, 1}},
                            std::max(memory_bytes, prepared + least) - prepared, stop);
    Solution solution;
    tile->compare([&](std::size_t /*pair_index*/, Outcome&& outcome) {
        solution.score = outcome.values.score;
        for (const Run& run : outcome.chain) {
            solution.chain.push_back({static_cast<Position>(run.a_start), static_cast<Position>(run.b_start),
                                      static_cast<Position>(run.length)});
        }
    });
    return solution;
}

}  // namespace

std::vector<Solution> solve_blocks(std::span<const Alignment> blocks, const Genome& a, const Genome& b,
                                   const Options& options, std::uint64_t memory_bytes, const Stop& stop) {
    Offset total = 0;
    Offset longest = 0;
    for (const Alignment& block : blocks) {
        total += block.in_a().size();
        longest = std::max({longest, block.in_a().size(), block.in_b().size()});
    }
    std::size_t workers = 1;
    if (total >= least_shared_bases)
        workers = std::clamp<std::uint64_t>(memory_bytes / block_solving_bytes(options, longest), 1, thread_count());

    std::vector<Solution> solutions(blocks.size());
    share_out<std::optional<RunFinder>>(
        blocks.size(), workers, [&](std::size_t index, std::optional<RunFinder>& finder) {
            stop.check();
            const Alignment& block = blocks[index];
            if (static_cast<std::uint64_t>(std::min(block.in_a().size(), block.in_b().size())) < options.k) return;
            if (!finder) finder.emplace(a, b, static_cast<Offset>(options.k));
            std::optional<Solution> solution = solve_by_runs(block, *finder, options, stop);
            if (!solution) finder.reset();
            solutions[index] =
                solution ? std::move(*solution) : solve_as_pair(block, a, b, options, memory_bytes / workers, stop);
        });
    return solutions;
}

std::vector<Solution> solve_equal_blocks(std::span<const Alignment> blocks, const Genome& genome, std::uint64_t k) {
    std::vector<Solution> solutions;
    for (const Alignment& block : blocks) {
        Solution& solution = solutions.emplace_back();
        if (k > max_sequence_length) continue;
        solution.chain = aligned_runs(block, genome, genome, static_cast<Offset>(k));
        for (Match& run : solution.chain) run.length -= run.length % k;
        solution.score = static_cast<std::int64_t>(total_length(solution.chain) / k);
    }
    return solutions;
}

std::uint64_t block_solving_bytes(const Options& options, std::uint64_t length) {
    const std::unique_ptr<Comparer> comparer = block_comparer(options, length);
    return 2 * comparer->prepared_bytes(length) + comparer->pair_bytes(length, length);
}

// Between genomes of one species, indels and rearrangements end a block every 20,000 bases or so.
double block_solving_cost(const Options& options, std::uint64_t length) {
    constexpr std::uint64_t least_k_for_runs = 10;
    if (options.k >= least_k_for_runs) return 2e-9 * static_cast<double>(length);
    const std::uint64_t block = std::clamp<std::uint64_t>(length, 1, 20'000);
    const std::unique_ptr<Comparer> comparer = block_comparer(options, block);
    return (2 * comparer->prepare_cost(block) + comparer->pair_cost(block, block)) * length / block;
}

}  // namespace lcsk::engine::ani
