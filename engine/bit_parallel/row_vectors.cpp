// The recurrence of word_kernel.cpp as a carry-select adder. Each word is filled both with and without a carry. The
// last bits of the two then say whether it generates or propagates one, and one small addition settles all the words.

#include "engine/bit_parallel/row_vectors.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/bit_parallel/row_vectors.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

std::size_t fill_vectors(const RowWords& words, Word& carry) {
    const hn::CappedTag<Word, 8> d;
    const hn::RebindToSigned<decltype(d)> signed_d;
    const auto last_bits = [&](auto vector) HWY_ATTR {
        std::uint64_t bits = 0;
        hn::StoreMaskBits(signed_d, hn::Lt(hn::BitCast(signed_d, vector), hn::Zero(signed_d)),
                          reinterpret_cast<std::uint8_t*>(&bits));
        return bits;
    };
    const auto [matches, k_above, above, row, count, shift] = words;
    const std::size_t lanes = hn::Lanes(d);
    const auto lane_bits = hn::Shl(hn::Set(d, 1), hn::Iota(d, 0));
    Word next_carry = carry;
    std::size_t word = 0;
    for (; word + lanes <= count; word += lanes) {
        const auto high = hn::ShiftLeftSame(hn::ShiftLeft<1>(hn::LoadU(d, k_above + word + 1)), shift - 1);
        const auto diagonal = hn::Or(high, hn::ShiftRightSame(hn::LoadU(d, k_above + word), 64 - shift));
        const auto match = hn::LoadU(d, matches + word);
        const auto upper = hn::LoadU(d, above + word);
        const auto generate = hn::AndNot(diagonal, hn::Or(match, upper));
        const auto propagate = hn::Or(hn::Not(diagonal), hn::AndNot(match, upper));
        const auto sum = hn::Add(generate, propagate);
        const auto without_carry = hn::Or(generate, hn::AndNot(sum, propagate));
        const auto with_carry = hn::Or(generate, hn::AndNot(hn::Add(sum, hn::Set(d, 1)), propagate));

        const Word generating = last_bits(without_carry);
        const Word propagating = last_bits(with_carry);
        const Word total = generating + propagating + next_carry;
        next_carry = total >> lanes;
        const auto has_carry = hn::TestBit(hn::Set(d, total ^ generating ^ propagating), lane_bits);
        hn::StoreU(hn::IfThenElse(has_carry, with_carry, without_carry), d, row + word);
    }
    carry = next_carry;
    return word;
}

}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {

HWY_EXPORT(fill_vectors);

std::size_t fill_row_vectors(const RowWords& words, Word& carry) {
    return HWY_DYNAMIC_DISPATCH(fill_vectors)(words, carry);
}

}  // namespace lcsk::engine
#endif
