#include "engine/bit_parallel/lane_kernel.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/workers.hpp"

namespace lcsk::engine {
namespace {

// A step costs as much as this many rows of a strip, before it has done any.
constexpr double step_overhead_rows = 6;
// A block's state and symbols may take this much of a 32 KiB first-level cache.
constexpr std::size_t cache_bytes = 26 << 10;
// A block of a wavefront takes this many groups of 64 steps before the next block may follow.
constexpr std::size_t groups_per_turn = 32;

}  // namespace

LaneKernel::LaneKernel(const Problem& problem)
    : problem_(problem),
      planes_(symbol_bits(problem.b.alphabet())),
      column_planes_(problem.b, problem.k),
      row_ends_(k_string_ends(problem.a, problem.k)) {}

LaneKernel::BlockSizes LaneKernel::choose_sizes(std::size_t k, Alphabet alphabet, std::size_t lanes, std::size_t rows,
                                                std::size_t width, std::size_t threads) {
    const std::size_t planes = symbol_bits(alphabet);
    // Narrow vectors do not make up for comparing symbols where the word kernel looks up masks.
    if (!lanes_can_do(k, planes) || lanes < 128 || rows < 2 * lanes || width < lanes) return {};

    BlockSizes sizes;
    sizes.lanes = lanes;
    sizes.blocks =
        std::clamp<std::size_t>(std::min(width / (4 * 64 * groups_per_turn), rows / (8 * lanes)), 1, threads);
    // Tall strips share a step's overhead, but the columns of all the blocks together widen with their height.
    const double balanced = std::sqrt(step_overhead_rows * width / (lanes * sizes.blocks));
    const std::size_t fitting = cache_bytes / (lanes / 8) / (2 * k + 2 + planes) - k;
    const std::size_t available = rows / lanes / sizes.blocks;
    const std::size_t wanted = std::clamp<std::size_t>(std::lround(balanced), 4, fitting);
    // The kernel takes rows eight at a time.
    sizes.strip_rows = std::min(available, wanted < 8 ? wanted : wanted / 8 * 8);
    if (available < sizes.strip_rows + 4) sizes.strip_rows = available;
    return sizes;
}

LaneBlock LaneKernel::make_block(std::size_t first_row, std::size_t strip_rows) const {
    const std::size_t k = problem_.k;
    const std::size_t words = lane_count() / 64;
    LaneBlock block{k, planes_, strip_rows, {}, {}, false, {}};
    block.state.assign(block.state_vectors() * words, 0);
    block.symbols.resize((strip_rows + k - 1) * planes_ * words);
    block.excluded_rows.assign(strip_rows * words, 0);

    const Symbol* symbols = problem_.a.symbols().data() + first_row + 1 - k;
    for (std::size_t index = 0; index < strip_rows + k - 1; ++index) {
        for (std::size_t word = 0; word < words; ++word) {
            Word eights[8] = {};
            for (std::size_t bit = 0; bit < 64; ++bit) {
                eights[bit / 8] |= Word{symbols[(bit * words + word) * strip_rows + index]} << bit % 8 * 8;
            }
            for (std::size_t plane = 0; plane < planes_; ++plane) {
                Word bits = 0;
                for (std::size_t eight = 0; eight < 8; ++eight) bits |= gather_plane(eights[eight], plane) << 8 * eight;
                block.symbols[(index * planes_ + plane) * words + word] = bits;
            }
        }
    }

    const std::size_t end_row = first_row + strip_rows * lane_count();
    for (std::size_t row = first_row; row < end_row; ++row) {
        const Word ends = row_ends_[row / 64];
        if (ends == ~Word{0}) row |= 63;
        if ((ends >> row % 64 & 1) != 0) continue;
        const std::size_t lane = (row - first_row) / strip_rows;
        block.excluded_rows[(row - first_row) % strip_rows * words + lane % words] |= Word{1} << lane / words;
        block.has_excluded_rows = true;
    }
    return block;
}

Word LaneKernel::excluded_columns(const LastRows& last_rows, std::size_t word) const {
    if (word >= last_rows.words()) return ~Word{0};
    const Word starts_outside = word == 0 ? (Word{1} << (problem_.k - 1)) - 1 : 0;
    return ~column_planes_.word(planes_, last_rows.first_column() / 64 + word) | starts_outside;
}

// Group g reads word g of the last rows, and writes the word that the last lane has then finished.
void LaneKernel::take_group(LaneBlock& block, LastRows& last_rows, std::size_t group) const {
    const std::size_t lag = lane_count() / 64;
    LaneInput input{};
    input.excluded_columns = excluded_columns(last_rows, group);
    if (group < last_rows.words()) {
        for (std::size_t row = 0; row < block.k; ++row) input.parities[row] = last_rows.bits(row)[group];
        for (std::size_t plane = 0; plane < planes_; ++plane) {
            input.symbols[plane] = column_planes_.word(plane, last_rows.first_column() / 64 + group);
        }
    }
    bool any_excluded = block.has_excluded_rows || group <= lag;
    for (std::size_t back = 0; back <= lag && !any_excluded; ++back)
        any_excluded = excluded_columns(last_rows, group - back) != 0;
    step_lanes(block, group, any_excluded, input);
    if (group < lag) return;
    for (std::size_t row = 0; row < block.k; ++row) last_rows.bits(row)[group - lag] = input.parities[row];
}

void LaneKernel::advance(LastRows& last_rows, BlockSizes sizes) const {
    const std::size_t lag = lane_count() / 64;
    const std::size_t groups = last_rows.words() + lag;
    std::vector<LaneBlock> blocks(sizes.blocks);
    const std::size_t turns = (groups + lag * sizes.blocks) / groups_per_turn + 1;
    pass_wavefront(sizes.blocks, turns, [&](std::size_t block, std::size_t turn) {
        problem_.stop.check();
        if (turn == 0) {
            blocks[block] = make_block(last_rows.row() + block * sizes.strip_rows * lane_count(), sizes.strip_rows);
        }
        // Each block stays as far behind the one above as that one's output lags behind its input.
        const auto group_at = [&](std::size_t of_turn) {
            return std::min(groups, std::max(of_turn * groups_per_turn, block * lag) - block * lag);
        };
        for (std::size_t group = group_at(turn); group < group_at(turn + 1); ++group) {
            take_group(blocks[block], last_rows, group);
        }
    });
    last_rows.advance(sizes.rows());
}

}  // namespace lcsk::engine
