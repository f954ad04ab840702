// The recurrence of word_kernel.cpp, with one pair in each bit of a vector. Pairs do not depend on each other, so the
// table is simply filled row by row, in strips of columns that fit the first-level cache. A shorter pair is padded with
// symbols in which no k-string ends, which leaves its score as it is. The score is the number of times that the parity
// changes along the last row.
// Cost: O(rows * columns * k) vector operations for all the pairs together, and O(k * rows + columns) vectors.

#include "engine/bit_parallel/pair_lanes.hpp"

#include <array>
#include <bit>
#include <utility>

#include "engine/bit_parallel/lane_block.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/bit_parallel/pair_lanes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/bit_parallel/lane_cell-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

using namespace lanes;

// Takes 64 vectors that lie `stride` vectors apart. In each of their words, bit j of vector i and bit i of vector j
// change places.
void transpose(Word* vectors, std::size_t stride) {
    Word low_halves = 0x00000000FFFFFFFF;
    for (int half = 32; half > 0; half /= 2, low_halves ^= low_halves << half) {
        for (int i = 0; i < 64; i = (i + half + 1) & ~half) {
            const Vector upper = load(vectors, i * stride);
            const Vector lower = load(vectors, (i + half) * stride);
            const Vector moved = hn::And(hn::Xor(hn::ShiftRightSame(upper, half), lower), hn::Set(d, low_halves));
            store(hn::Xor(upper, hn::ShiftLeftSame(moved, half)), vectors, i * stride);
            store(hn::Xor(lower, moved), vectors, (i + half) * stride);
        }
    }
}

// The rows' or the columns' sequences of all the pairs: for each position, a vector for each plane.
struct Side {
    std::size_t length = 0;
    Buffer<Word> vectors;

    Side(std::span<const LanePair> pairs, const SymbolPlanes* LanePair::* member, std::size_t planes) {
        const std::size_t words = hn::Lanes(d);
        for (const LanePair& pair : pairs) length = std::max(length, (pair.*member)->length());
        vectors.assign(round_up(length, 64) * planes * words, 0);
        for (std::size_t first = 0; first < length; first += 64) {
            for (std::size_t plane = 0; plane < planes; ++plane) {
                Word* block = &vectors[(first * planes + plane) * words];
                for (std::size_t lane = 0; lane < pairs.size(); ++lane) {
                    block[lane / words * planes * words + lane % words] =
                        (pairs[lane].*member)->word(plane, first / 64);
                }
                transpose(block, planes);
            }
        }
    }
};

// Element i of `ring` is the row that lies i above the one to fill. Each has two vectors a column: the parities, and
// whether the symbols are equal. Each is preceded by the last k columns of the strip before.
template <std::ptrdiff_t k, std::ptrdiff_t planes>
void fill_pair_row(Word* const* ring, const Word* row_symbols, const Word* symbols, std::ptrdiff_t length) {
    std::array<Word*, k + 1> rows;
    std::copy_n(ring, k + 1, rows.begin());
    Vector inverted[planes];
    for (std::ptrdiff_t plane = 0; plane < planes; ++plane) inverted[plane] = hn::Not(load(row_symbols, plane));
    const Vector ends_in_row = load(row_symbols, planes);
    Vector left = load(rows[0], -2);
    for (std::ptrdiff_t column = 0; column < length; ++column, symbols += (planes + 1) * hn::Lanes(d)) {
        Vector match = hn::Xor(inverted[0], load(symbols, 0));
        for (std::ptrdiff_t plane = 1; plane < planes; ++plane) {
            match = and_differs(match, inverted[plane], load(symbols, plane));
        }
        if constexpr (k > 1) store(match, rows[0], 2 * column + 1);
        for (std::ptrdiff_t up = 1; up < k; ++up) match = hn::And(match, load(rows[up], 2 * (column - up) + 1));
        match = hn::And(match, hn::And(ends_in_row, load(symbols, planes)));
        // The recurrence treats its two neighbours alike, and the last argument has the shorter path to the result.
        left = cell(match, load(rows[k], 2 * (column - k)), load(rows[1], 2 * column), left);
        store(left, rows[0], 2 * column);
    }
}

using RowFiller = void (*)(Word* const*, const Word*, const Word*, std::ptrdiff_t);

template <std::size_t planes, std::size_t... below_k>
constexpr std::array<RowFiller, sizeof...(below_k)> fillers_by_k(std::index_sequence<below_k...> /*unused*/) {
    return {fill_pair_row<below_k + 1, planes>...};
}

RowFiller filler_for(Alphabet alphabet, std::size_t k) {
    static constexpr auto dna = fillers_by_k<2>(std::make_index_sequence<8>());
    static constexpr auto protein = fillers_by_k<5>(std::make_index_sequence<4>());
    static constexpr auto bytes = fillers_by_k<8>(std::make_index_sequence<4>());
    if (alphabet == Alphabet::dna) return dna.at(k - 1);
    return alphabet == Alphabet::protein ? protein.at(k - 1) : bytes.at(k - 1);
}

// A strip is at most 64 columns wide.
void add_steps(const Word* last_row, std::ptrdiff_t columns, std::span<LanePair> pairs) {
    alignas(64) std::array<Word, 64 * hn::MaxLanes(d)> steps;
    for (std::ptrdiff_t column = 0; column < 64; ++column) {
        store(column < columns ? hn::Xor(load(last_row, 2 * column), load(last_row, 2 * column - 2)) : hn::Zero(d),
              steps.data(), column);
    }
    transpose(steps.data(), 1);
    for (std::size_t lane = 0; lane < pairs.size(); ++lane) pairs[lane].score += hwy::PopCount(steps[lane]);
}

void copy_vectors(const Word* from, std::size_t count, Word* to) {
    for (std::size_t index = 0; index < count; ++index) store(load(from, index), to, index);
}

}  // namespace

void score_pairs(Alphabet alphabet, std::size_t k, std::span<LanePair> pairs, const Stop& stop) {
    const std::size_t words = hn::Lanes(d);
    const std::size_t planes = symbol_bits(alphabet) + 1;
    const Side rows(pairs, &LanePair::rows, planes);
    const Side columns(pairs, &LanePair::columns, planes);
    constexpr std::size_t cache_bytes = 24 << 10;
    const std::size_t width =
        std::clamp<std::size_t>(cache_bytes / (words * sizeof(Word) * (2 * k + 2 + planes)), 4 * k, 64);
    const std::size_t edge_size = 2 * k * words;
    const std::size_t row_size = edge_size + 2 * width * words;
    Buffer<Word> edges(rows.length * edge_size, 0);
    Buffer<Word> cells;
    std::vector<Word*> ring(k + 1);
    const RowFiller fill = filler_for(alphabet, k);
    for (LanePair& pair : pairs) pair.score = 0;
    for (std::size_t first = 0; first < columns.length; first += width) {
        stop.check();
        const auto length = static_cast<std::ptrdiff_t>(std::min(width, columns.length - first));
        cells.assign((k + 1) * row_size, 0);
        for (std::size_t up = 0; up <= k; ++up) ring[up] = &cells[up * row_size + edge_size];
        for (std::size_t row = 0; row < rows.length; ++row) {
            std::rotate(ring.begin(), ring.end() - 1, ring.end());
            copy_vectors(&edges[row * edge_size], 2 * k, ring[0] - edge_size);
            fill(ring.data(), &rows.vectors[row * planes * words], &columns.vectors[first * planes * words], length);
            copy_vectors(ring[0] + 2 * length * words - edge_size, 2 * k, &edges[row * edge_size]);
        }
        add_steps(ring[0], length, pairs);
    }
}

}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {

HWY_EXPORT(score_pairs);

bool pair_lanes_can_do(Alphabet alphabet, std::uint64_t k) {
    return k <= (alphabet == Alphabet::dna ? 8 : 4);
}

void score_pairs_in_lanes(Alphabet alphabet, std::size_t k, std::span<LanePair> pairs, const Stop& stop) {
    HWY_DYNAMIC_DISPATCH(score_pairs)(alphabet, k, pairs, stop);
}

std::uint64_t pair_lanes_bytes(const Options& options, std::uint64_t rows, std::uint64_t columns) {
    const std::uint64_t symbols = (symbol_bits(options.alphabet) + 1) * (rows + columns + 128);
    return (symbols + 2 * options.k * rows + 2 * (options.k + 1) * (options.k + 64)) * lane_count() / 8;
}

double pair_lanes_cost(const Options& options, std::uint64_t rows, std::uint64_t columns) {
    const double cell = 0.3 + 0.45 * options.k + 0.2 * symbol_bits(options.alphabet);
    return (cell * rows * columns + 50.0 * (rows + columns)) * 1e-9;
}

}  // namespace lcsk::engine
#endif
