#include "engine/ani/block_scores.hpp"

#include <algorithm>

#include "engine/lcsk/lcsk_measure.hpp"
#include "engine/sweep/run_chain.hpp"

namespace lcsk::engine::ani {
namespace {

// The parts of the runs that lie in the block and hold a k-string. `open` has the runs that began above the block and
// may reach it, and `ahead` those not yet seen.
void collect_runs(const AlignedBlock& block, std::int64_t k, std::vector<Match>& open, std::span<const Match>& ahead,
                  std::vector<Match>& within) {
    within.clear();
    const auto clip = [&](const Match& run) {
        const std::int64_t row = std::int64_t{run.row} - block.rows.begin;
        const std::int64_t column = std::int64_t{run.column} - block.columns.begin;
        const std::int64_t begin = std::max<std::int64_t>({0, -row, -column});
        const std::int64_t end = std::min<std::int64_t>(
            {run.length, std::int64_t{block.rows.end} - run.row, std::int64_t{block.columns.end} - run.column});
        if (end - begin < k) return;
        within.push_back({static_cast<Position>(row + begin), static_cast<Position>(column + begin),
                          static_cast<Position>(end - begin)});
    };
    std::ranges::for_each(open, clip);
    std::erase_if(open, [&](const Match& run) { return row_end(run) <= block.rows.end; });
    for (; !ahead.empty() && ahead.front().row < block.rows.end; ahead = ahead.subspan(1)) {
        clip(ahead.front());
        if (row_end(ahead.front()) > block.rows.end) open.push_back(ahead.front());
    }
    if (!std::ranges::is_sorted(within, {}, &Match::row)) std::ranges::sort(within, starts_before);
}

std::unique_ptr<Comparer> block_comparer(const Options& options, std::uint64_t length) {
    return lcsk_measure().make_comparer(
        {options.k, Alphabet::dna, Measure::lcsk, Strand::forward, options.algorithm, options.chains}, {}, length);
}

std::shared_ptr<const Sequence> cut(const Sequence& sequence, Stretch range, std::size_t strand) {
    if (strand == 1) range = mirrored(range, sequence.size());
    const auto symbols = sequence.symbols().begin();
    Sequence part(Alphabet::dna, Buffer<Symbol>(symbols + range.begin, symbols + range.end));
    return std::make_shared<const Sequence>(strand == 1 ? part.reverse_complement() : std::move(part));
}

Solution solve_as_pair(const IndexedPair& pair, const AlignedBlock& block) {
    const auto a = cut(*pair.a.sequence, block.rows, 0);
    const auto b = cut(*pair.b.sequence, block.columns, block.strand);
    const auto comparer = block_comparer(pair.settings.options, a->size());
    const auto tile = comparer->make_tile({comparer->prepare(a, pair.stop), comparer->prepare(b, pair.stop)}, {{0, 1}},
                                          comparer->pair_bytes(a->size(), b->size()), pair.stop);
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

std::optional<std::vector<Solution>> solve_blocks_by_runs(const IndexedPair& pair, std::span<const AlignedBlock> blocks,
                                                          const PairRuns& runs) {
    const Options& options = pair.settings.options;
    std::array<std::span<const Match>, 2> ahead{runs[0], runs[1]};
    std::array<std::vector<Match>, 2> open;
    std::vector<Match> within;
    std::vector<Solution> solutions;
    for (const AlignedBlock& block : blocks) {
        pair.stop.check();
        collect_runs(block, static_cast<std::int64_t>(options.k), open[block.strand], ahead[block.strand], within);
        const std::size_t rows = block.rows.end - block.rows.begin;
        const std::size_t columns = block.columns.end - block.columns.begin;
        // Giving up costs a pass over both genomes, so even a short block is allowed a fair part of that.
        const std::uint64_t most_steps = 64 * (rows + within.size()) + (pair.a.size() + pair.b.size()) / 4;
        std::optional<Solution> solution =
            chain_runs({within, options.k, options.chains, pair.stop, block.least_lcsk, rows, columns, most_steps});
        if (!solution) return std::nullopt;
        solutions.push_back(std::move(*solution));
    }
    return solutions;
}

std::vector<Solution> solve_blocks_as_pairs(const IndexedPair& pair, std::span<const AlignedBlock> blocks) {
    std::vector<Solution> solutions;
    solutions.reserve(blocks.size());
    for (const AlignedBlock& block : blocks) solutions.push_back(solve_as_pair(pair, block));
    return solutions;
}

std::uint64_t blocks_as_pairs_bytes(const Options& options, std::uint64_t length) {
    const auto comparer = block_comparer(options, length);
    return 2 * comparer->prepared_bytes(length) + comparer->pair_bytes(length, length);
}

// Between genomes of one species, indels and rearrangements end a block every 20,000 bases or so.
double blocks_as_pairs_cost(const Options& options, std::uint64_t length) {
    const std::uint64_t block = std::clamp<std::uint64_t>(length, 1, 20'000);
    const auto comparer = block_comparer(options, block);
    return (2 * comparer->prepare_cost(block) + comparer->pair_cost(block, block)) * length / block;
}

}  // namespace lcsk::engine::ani
