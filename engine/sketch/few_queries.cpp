#include "engine/sketch/few_queries.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/sketch/few_queries.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Appends the keys that the filter may hold. It may stop once `found` has `limit`.
void filter_keys(std::span<const std::uint32_t> keys, const std::uint32_t* filter, int word_shift, std::size_t limit,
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
        if (found.size() >= limit) return;
        std::array<std::uint32_t, 16> flags{};
        hn::StoreU(hn::VecFromMask(d, is_held), d, flags.data());
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            if (flags[lane] != 0) found.push_back(keys[next + lane]);
        }
    }
    for (const std::uint32_t key : keys.subspan(next)) {
        if ((filter[key >> word_shift] & FewQueries::bits_of(key)) == FewQueries::bits_of(key)) found.push_back(key);
    }
}

}  // namespace
}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {

HWY_EXPORT(filter_keys);

FewQueries::FewQueries(const Screen& screen, std::vector<SketchedSequence> queries)
    : screen_(screen), queries_(std::move(queries)) {
    for (std::size_t query = 0; query < queries_.size(); ++query) {
        const Sketch& sketch = queries_[query].sketch;
        for (int tier = sketch.level(); tier <= Sketch::sparsest_level; ++tier) {
            for (const std::uint32_t key : sketch.keys(tier)) holders_.push_back(std::uint64_t{key} << 32 | query);
        }
    }
    std::ranges::sort(holders_);
    // With two words for each key, under one other key in a thousand gets through.
    filter_.resize(std::bit_ceil(std::clamp<std::size_t>(2 * holders_.size(), 2, 1 << 24)));
    word_shift_ = 32 - std::countr_zero(filter_.size());
    for (const std::uint64_t holder : holders_) {
        const auto key = static_cast<std::uint32_t>(holder >> 32);
        filter_[key >> word_shift_] |= bits_of(key);
    }
}

bool FewQueries::may_pass(const SketchedSequence& sequence) const {
    if (!std::ranges::all_of(queries_, [&](const auto& query) { return screen_.can_judge(query, sequence); }))
        return true;

    // A sequence that shares this much is all but sure to pass, and the count is not worth finishing.
    const std::size_t limit = 256 + sequence.sketch.size() / 32;
    std::vector<std::uint32_t> keys;
    for (int tier = sequence.sketch.level(); tier <= Sketch::sparsest_level; ++tier) {
        HWY_DYNAMIC_DISPATCH(filter_keys)(sequence.sketch.keys(tier), filter_.data(), word_shift_, limit, keys);
    }
    if (keys.size() >= limit) return true;

    std::array<std::uint32_t, max_count> shared{};
    for (const std::uint64_t key : keys) {
        auto holder = std::ranges::lower_bound(holders_, key << 32);
        for (; holder != holders_.end() && *holder >> 32 == key; ++holder)
            ++shared[static_cast<std::uint32_t>(*holder)];
    }
    for (std::size_t query = 0; query < queries_.size(); ++query) {
        if (shared[query] >= screen_.least_shared(queries_[query], sequence)) return true;
    }
    return false;
}

}  // namespace lcsk::engine
#endif
