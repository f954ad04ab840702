#include "engine/sketch/key_filter.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/sketch/key_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void filter_keys(std::span<const std::uint32_t> keys, const std::uint32_t* filter, int word_shift,
                 std::vector<std::uint32_t>& found) {
    const hn::CappedTag<std::uint32_t, 16> d;
    const hn::RebindToSigned<decltype(d)> indices;
    const std::size_t lanes = hn::Lanes(d);
    const auto bit_at = [&](auto bits) HWY_ATTR { return hn::Shl(hn::Set(d, 1), hn::And(bits, hn::Set(d, 31))); };
    std::size_t next = 0;
    for (; next + lanes <= keys.size(); next += lanes) {
        const auto some = hn::LoadU(d, keys.data() + next);
        const auto words = hn::GatherIndex(d, filter, hn::BitCast(indices, hn::ShiftRightSame(some, word_shift)));
        const auto bits =
            hn::Or(bit_at(some), hn::Or(bit_at(hn::ShiftRight<5>(some)), bit_at(hn::ShiftRight<10>(some))));
        const auto is_held = hn::Eq(hn::And(words, bits), bits);
        if (HWY_LIKELY(hn::AllFalse(d, is_held))) continue;
        std::array<std::uint32_t, 16> flags{};
        hn::StoreU(hn::VecFromMask(d, is_held), d, flags.data());
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            if (flags[lane] != 0) found.push_back(keys[next + lane]);
        }
    }
    for (const std::uint32_t key : keys.subspan(next)) {
        if ((filter[key >> word_shift] & KeyFilter::bits_of(key)) == KeyFilter::bits_of(key)) found.push_back(key);
    }
}

}  // namespace
}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {

HWY_EXPORT(filter_keys);

KeyFilter::KeyFilter(std::uint64_t key_count, std::uint64_t most_bytes)
    : KeyFilter(std::vector<std::uint32_t>(
          std::bit_floor(std::clamp<std::uint64_t>(std::min(2 * key_count, most_bytes / 4), 2, 1 << 27)))) {}

KeyFilter::KeyFilter(std::vector<std::uint32_t> words)
    : words_(std::move(words)), word_shift_(32 - std::countr_zero(words_.size())) {}

void KeyFilter::add(const Sketch& sketch) {
    for (int tier = sketch.level(); tier <= Sketch::sparsest_level; ++tier) {
        for (const std::uint32_t key : sketch.keys(tier)) {
            std::atomic_ref(words_[key >> word_shift_]).fetch_or(bits_of(key), std::memory_order_relaxed);
        }
    }
}

void KeyFilter::select(std::span<const std::uint32_t> keys, std::vector<std::uint32_t>& selected) const {
    HWY_DYNAMIC_DISPATCH(filter_keys)(keys, words_.data(), word_shift_, selected);
}

}  // namespace lcsk::engine
#endif
