// One cell of the parity table in every bit of a vector. Highway compiles this file once for each instruction set.

#if defined(LCSK_LANE_CELL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LCSK_LANE_CELL_INL
#undef LCSK_LANE_CELL_INL
#else
#define LCSK_LANE_CELL_INL
#endif

#include <hwy/highway.h>

#include "engine/core/k_strings.hpp"

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE::lanes {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<Word, 8> d;
using Vector = hn::Vec<decltype(d)>;

// Highway has no general three-input operation, and compilers do not find these.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
constexpr int first = 0xF0;
constexpr int second = 0xCC;
constexpr int third = 0xAA;

template <int truth_table>
HWY_INLINE Vector ternary(Vector one, Vector two, Vector three) {
    return Vector{_mm512_ternarylogic_epi64(one.raw, two.raw, three.raw, truth_table & 0xFF)};
}

HWY_INLINE Vector and_differs(Vector so_far, Vector a, Vector b) {
    return ternary<(first & (second ^ third))>(so_far, a, b);
}

HWY_INLINE Vector cell(Vector match, Vector diagonal, Vector left, Vector above) {
    const Vector x = ternary < (second & ~first & third) | (~second & (first | third)) > (match, diagonal, left);
    return ternary < (second & first & third) | (~second & (first | third)) > (x, diagonal, above);
}
#else
HWY_INLINE Vector and_differs(Vector so_far, Vector a, Vector b) {
    return hn::And(so_far, hn::Xor(a, b));
}

// A cell is one more than its diagonal neighbour where there is a match or where L is, and otherwise equals U. Only
// two operations wait for U.
HWY_INLINE Vector cell(Vector match, Vector diagonal, Vector left, Vector above) {
    const Vector rises = hn::Or(match, hn::Xor(left, diagonal));
    return hn::Or(hn::AndNot(diagonal, rises), hn::AndNot(rises, above));
}
#endif

HWY_INLINE Vector load(const Word* vectors, std::ptrdiff_t index) {
    return hn::Load(d, vectors + index * static_cast<std::ptrdiff_t>(hn::Lanes(d)));
}

HWY_INLINE void store(Vector vector, Word* vectors, std::ptrdiff_t index) {
    hn::Store(vector, d, vectors + index * static_cast<std::ptrdiff_t>(hn::Lanes(d)));
}

}  // namespace lcsk::engine::HWY_NAMESPACE::lanes
HWY_AFTER_NAMESPACE();

#endif
