// The recurrence of word_kernel.cpp without its carry. No two lanes are in the same column, so a cell's left neighbour
// is its own lane's previous step, and a vector of cells takes two three-input operations:
//
//     x = D ? ~match & L : match | L        parity = D ? x & U : x | U
//
// A step goes down the strip. Only a strip's last k rows pass to the next lane, which comes to their column one step
// later. Symbols are compared plane by plane, and a match is k equal symbols in the last k steps along a diagonal.

#include "engine/bit_parallel/lane_block.hpp"

#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/bit_parallel/lane_block.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/bit_parallel/lane_cell-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

using namespace lanes;

// Moves a vector's lanes on by one.
class Shifter {
public:
    Shifter() {
        const std::size_t words = hn::Lanes(d);
        for (std::size_t word = 0; word < words; ++word) rotation_[word] = (word + words - 1) % words;
    }

    static Vector stream_of(Word bits) { return hn::IfThenElseZero(hn::FirstN(d, 1), hn::Set(d, bits)); }

    // The first lane gets the lowest bit of the stream's first word, and the last lane's bit becomes its highest.
    HWY_INLINE Vector operator()(Vector bits, Vector& stream) const {
        const Vector rotated = hn::TableLookupLanes(bits, hn::IndicesFromVec(d, hn::Load(d, rotation_.data())));
        const Vector doubled = hn::Add(rotated, hn::And(rotated, stream_of(~Word{0})));
        const Vector moved = hn::OrAnd(doubled, stream, stream_of(1));
        stream = hn::OrAnd(hn::ShiftRight<1>(stream), rotated, stream_of(Word{1} << 63));
        return moved;
    }

private:
    alignas(64) std::array<Word, 8> rotation_{};
};

// Goes down the strips in one step. The state keeps the last k + 1 columns from k rows above the strips, with two
// vectors a row: its parities, and whether its symbols are equal.
template <std::ptrdiff_t k, std::ptrdiff_t planes, bool any_excluded>
struct StripWalk {
    // All these point to the current row. Element i is the column of i steps ago.
    std::array<Word*, k + 1> columns;
    const Word* row_symbols;
    const Word* excluded_rows;

    // The columns' symbols are inverted, so that equal ones differ in every plane.
    HWY_INLINE Vector compare_symbols(std::ptrdiff_t row, const Vector* symbols) const {
        Vector equal = hn::Xor(load(row_symbols, row * planes), symbols[0]);
        for (std::ptrdiff_t plane = 1; plane < planes; ++plane) {
            equal = and_differs(equal, symbols[plane], load(row_symbols, row * planes + plane));
        }
        if constexpr (k > 1) store(equal, columns[0], 2 * row + 1);
        return equal;
    }

    template <std::ptrdiff_t count>
    HWY_INLINE Vector fill(Vector above, const Vector* symbols, Vector allowed_columns) {
        for (std::ptrdiff_t row = 0; row < count; ++row) {
            Vector match = compare_symbols(row, symbols);
            for (std::ptrdiff_t ago = 1; ago < k; ++ago)
                match = hn::And(match, load(columns[ago], 2 * (row - ago) + 1));
            if constexpr (any_excluded) match = hn::AndNot(load(excluded_rows, row), hn::And(match, allowed_columns));
            above = cell(match, load(columns[k], 2 * (row - k)), load(columns[1], 2 * row), above);
            store(above, columns[0], 2 * row);
        }
        for (Word*& column : columns) move_on(column, 2 * count);
        move_on(row_symbols, planes * count);
        if constexpr (any_excluded) move_on(excluded_rows, count);
        return above;
    }

    // The empty statement keeps the compiler from merging the pointers into one index, which on x86 would split every
    // operation on memory in two.
    template <class Pointer>
    HWY_INLINE static void move_on(Pointer& pointer, std::size_t vectors) {
        pointer += vectors * hn::Lanes(d);
        asm("" : "+r"(pointer));
    }
};

template <std::ptrdiff_t k, std::ptrdiff_t planes, bool any_excluded>
HWY_NOINLINE void take_steps(LaneBlock& block, std::size_t group, LaneInput& input) {
    const std::size_t words = hn::Lanes(d);
    const auto rows = static_cast<std::ptrdiff_t>(block.strip_rows);
    const std::size_t column_size = 2 * (k + rows) * words;
    Word* const last_inputs = &block.state[(k + 1) * column_size];

    const Shifter shift;
    Vector parity_streams[k];
    Vector symbol_streams[planes];
    Vector symbols[planes];
    for (std::ptrdiff_t row = 0; row < k; ++row) parity_streams[row] = Shifter::stream_of(input.parities[row]);
    for (std::ptrdiff_t plane = 0; plane < planes; ++plane) {
        symbol_streams[plane] = Shifter::stream_of(~input.symbols[plane]);
        symbols[plane] = load(last_inputs, plane);
    }
    // The allowed columns are kept, so that a state of zeros excludes the lanes that have yet to reach the first
    // column.
    Vector allowed_stream = Shifter::stream_of(~input.excluded_columns);
    Vector allowed_columns = load(last_inputs, planes);

    StripWalk<k, planes, any_excluded> top{{}, &block.symbols[(k - 1) * planes * words], block.excluded_rows.data()};
    for (std::size_t ago = 0; ago <= k; ++ago) {
        top.columns[ago] = &block.state[(64 * group + k - ago) % (k + 1) * column_size + 2 * k * words];
    }

    for (int step = 0; step < 64; ++step) {
        for (std::ptrdiff_t plane = 0; plane < planes; ++plane) {
            symbols[plane] = shift(symbols[plane], symbol_streams[plane]);
        }
        if constexpr (any_excluded) allowed_columns = shift(allowed_columns, allowed_stream);

        Vector above = hn::Zero(d);
        for (std::ptrdiff_t row = -k; row < 0; ++row) {
            above = shift(load(top.columns[1], 2 * (rows + row)), parity_streams[row + k]);
            store(above, top.columns[0], 2 * row);
            if (row > -k) top.compare_symbols(row, symbols);
        }
        auto walk = top;
        for (std::ptrdiff_t left = rows; left >= 8; left -= 8)
            above = walk.template fill<8>(above, symbols, allowed_columns);
        for (std::ptrdiff_t left = rows % 8; left > 0; --left)
            above = walk.template fill<1>(above, symbols, allowed_columns);

        Word* const oldest = top.columns[k];
        for (std::size_t ago = k; ago > 0; --ago) top.columns[ago] = top.columns[ago - 1];
        top.columns[0] = oldest;
    }

    for (std::ptrdiff_t row = 0; row < k; ++row) input.parities[row] = hn::GetLane(parity_streams[row]);
    for (std::ptrdiff_t plane = 0; plane < planes; ++plane) store(symbols[plane], last_inputs, plane);
    store(allowed_columns, last_inputs, planes);
}

using Steps = void (*)(LaneBlock&, std::size_t, LaneInput&);

template <std::size_t planes, bool any_excluded, std::size_t... below_k>
constexpr std::array<Steps, sizeof...(below_k)> steps_by_k(std::index_sequence<below_k...> /*unused*/) {
    return {take_steps<below_k + 1, planes, any_excluded>...};
}

}  // namespace

std::size_t vector_bits() {
    return 64 * hn::Lanes(d);
}

void step_group(LaneBlock& block, std::size_t group, bool any_excluded, LaneInput& input) {
    static constexpr auto dna = steps_by_k<2, false>(std::make_index_sequence<LaneInput::most_k>());
    static constexpr auto dna_with_exclusions = steps_by_k<2, true>(std::make_index_sequence<LaneInput::most_k>());
    static constexpr auto protein = steps_by_k<5, true>(std::make_index_sequence<2>());
    static constexpr auto bytes = steps_by_k<8, true>(std::make_index_sequence<2>());
    const Steps* steps = any_excluded ? dna_with_exclusions.data() : dna.data();
    if (block.planes != 2) steps = block.planes == 5 ? protein.data() : bytes.data();
    steps[block.k - 1](block, group, input);
}

}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {

HWY_EXPORT(vector_bits);
HWY_EXPORT(step_group);

std::size_t lane_count() {
    return HWY_DYNAMIC_DISPATCH(vector_bits)();
}

// Beyond these, matches are so rare that `sweep` is quicker.
bool lanes_can_do(std::size_t k, std::size_t planes) {
    return k <= (planes == 2 ? LaneInput::most_k : 2);
}

void step_lanes(LaneBlock& block, std::size_t group, bool any_excluded, LaneInput& input) {
    HWY_DYNAMIC_DISPATCH(step_group)(block, group, any_excluded, input);
}

}  // namespace lcsk::engine
#endif
