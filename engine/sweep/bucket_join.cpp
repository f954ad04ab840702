// A probe compares its tag with a whole slot at once. The tags reject nearly all chance meetings of seeds, and every
// meeting inside a match but the first, so that the branches and the stores are paid for each match and not each seed.

#include "engine/sweep/bucket_join.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/sweep/bucket_join.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<std::uint32_t, 16> d;
constexpr std::size_t widest = 16;

// A slot this full holds a repeat, and may cost its size squared.
constexpr std::uint32_t crowded_slot = 512;
// Finding one member's part of such a slot takes as long as comparing this many tags.
constexpr std::uint32_t search_cost = 128;

class BucketJoin {
public:
    BucketJoin(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table, HitStore& store)
        : scheme_(scheme), plan_(plan), bucket_(bucket), table_(table), store_(store) {}

    bool run(std::uint64_t most_bytes, const Stop& stop) {
        lay_out_slots();
        for (std::uint32_t number = 0; number < plan_.members.size(); ++number) {
            const JoinPlan::Member& member = plan_.members[number];
            meetings_ = &plan_.meetings[number * plan_.members.size()];
            for (const SeedIndex::Segment& segment : member.index->segments()) {
                prefetch_next_bucket(segment);
                const std::span<const Seed> seeds = segment.bucket(bucket_);
                if (member.probes && member.inserted) {
                    visit<true, true>(seeds, number);
                } else if (member.probes) {
                    visit<true, false>(seeds, number);
                } else {
                    visit<false, true>(seeds, number);
                }
                if (store_.bytes() > most_bytes) return false;
                stop.check();
            }
            record_found();
        }
        return true;
    }

private:
    // The lanes of one comparison that passed. Noting these first and recording them later keeps `visit` free of
    // branches that cannot be predicted.
    struct Found {
        const Seed* seed;
        std::uint32_t first_entry;
        std::uint32_t lanes;
    };

    // A segment's share of a bucket is too short for the processor to see a stream in it.
    void prefetch_next_bucket(const SeedIndex::Segment& segment) const {
        if (bucket_ + 1 == scheme_.bucket_count()) return;
        const std::span<const Seed> seeds = segment.bucket(bucket_ + 1);
        for (std::size_t i = 0; i < seeds.size(); i += 64 / sizeof(Seed)) __builtin_prefetch(&seeds[i], 0, 2);
    }

    HWY_NOINLINE void lay_out_slots() {
        std::size_t count = 0;
        for (const JoinPlan::Member& member : plan_.members) {
            if (!member.inserted) continue;
            for (const SeedIndex::Segment& segment : member.index->segments()) count += segment.bucket(bucket_).size();
        }
        const unsigned slot_bits = std::clamp<unsigned>(std::bit_width(count), 2, tag::key_bits + 1) - 1;
        const unsigned shift = slot_shift_ = 32 - slot_bits;
        table_.slots.assign(std::size_t{1} << slot_bits, {0, 0});
        if (table_.tags.size() < count + widest) {
            table_.tags.assign(count + count / 8 + widest, 0);
            table_.owners.resize(table_.tags.size());
        }

        SlotTable::Slot* slots = table_.slots.data();
        for (const JoinPlan::Member& member : plan_.members) {
            if (!member.inserted) continue;
            for (const SeedIndex::Segment& segment : member.index->segments()) {
                for (const Seed& seed : segment.bucket(bucket_)) ++slots[seed.tag >> shift].end;
            }
        }
        std::uint32_t start = 0;
        for (SlotTable::Slot& slot : table_.slots) {
            const std::uint32_t size = slot.end;
            slot = {start, start};
            start += size;
        }
    }

    struct TagTest {
        std::array<std::uint32_t, tag::flank_bases> windows;
        std::array<std::uint32_t, 2> before;

        // A bit for each of the first `count` tags that makes a hit with this one.
        HWY_INLINE std::uint32_t operator()(std::uint32_t own, const std::uint32_t* tags, std::uint32_t count) const {
            const auto owns = hn::Set(d, own);
            const auto differences = hn::Xor(hn::LoadU(d, tags), owns);
            const auto in_window = [&](std::size_t index)
                                       HWY_ATTR { return hn::And(differences, hn::Set(d, windows[index])); };
            const auto least = hn::Min(hn::Min(in_window(0), in_window(1)), hn::Min(in_window(2), in_window(3)));
            // Either tag's edge bit counts as a difference before the seed.
            const auto earlier = hn::And(hn::OrAnd(differences, owns, hn::Set(d, tag::edge)),
                                         hn::Set(d, before[own / tag::flipped % 2]));
            const auto passed = hn::AndNot(hn::Eq(earlier, hn::Zero(d)), hn::Eq(least, hn::Zero(d)));
            std::uint64_t lanes = 0;
            hn::StoreMaskBits(d, passed, reinterpret_cast<std::uint8_t*>(&lanes));
            return lanes & ((1U << std::min<std::uint32_t>(count, widest)) - 1);
        }
    };

    // A member that both probes and is inserted meets its own earlier seeds too, which no pair wants.
    template <bool probes, bool inserted>
    HWY_NOINLINE void visit(std::span<const Seed> seeds, std::uint32_t member) {
        SlotTable::Slot* const slots = table_.slots.data();
        std::uint32_t* const tags = table_.tags.data();
        SlotTable::Owner* const owners = table_.owners.data();
        const unsigned shift = slot_shift_;
        const TagTest test = test_;
        Found* found = found_end_;
        for (const Seed& seed : seeds) {
            const std::uint32_t own = seed.tag;
            SlotTable::Slot& slot = slots[own >> shift];
            const std::uint32_t end = slot.end;
            if constexpr (probes) {
                std::uint32_t entry = slot.begin;
                if (HWY_UNLIKELY(end - entry > crowded_slot || found >= &found_[batch_size])) {
                    found_end_ = std::exchange(found, found_.data());
                    record_found();
                    if (end - entry > crowded_slot) probe_crowded(seed, std::exchange(entry, end), end);
                }
                do {
                    const std::uint32_t passed = test(own, tags + entry, end - entry);
                    found->seed = &seed;
                    found->first_entry = entry;
                    found->lanes = passed;
                    found += passed != 0;
                    entry += hn::Lanes(d);
                } while (entry < end);
            }
            if constexpr (inserted) {
                tags[end] = own;
                owners[end] = {seed.position, member};
                slot.end = end + 1;
            }
        }
        found_end_ = found;
    }

    // Takes the slot one member at a time, so that the pair that it costs is the one that pays.
    HWY_NOINLINE void probe_crowded(const Seed& seed, std::uint32_t slot_begin, std::uint32_t slot_end) {
        const SlotTable::Owner* owners = table_.owners.data();
        for (std::uint32_t begin = slot_begin, end = 0; begin < slot_end; begin = end) {
            const std::uint32_t member = owners[begin].member;
            end = std::partition_point(owners + begin, owners + slot_end,
                                       [member](SlotTable::Owner owner) { return owner.member == member; }) -
                  owners;
            if (meetings_[member] == JoinPlan::unwanted ||
                !store_.spend(meetings_[member] / 2, end - begin + search_cost))
                continue;
            for (std::uint32_t entry = begin; entry < end; entry += hn::Lanes(d)) {
                record({&seed, entry, test_(seed.tag, &table_.tags[entry], end - entry)});
            }
        }
    }

    HWY_NOINLINE void record_found() {
        for (const Found* found = found_.data(); found != found_end_; ++found) record(*found);
        found_end_ = found_.data();
    }

    HWY_INLINE void record(const Found& found) {
        for (std::uint32_t lanes = found.lanes; lanes != 0; lanes &= lanes - 1) {
            const std::uint32_t entry = found.first_entry + std::countr_zero(lanes);
            const SlotTable::Owner owner = table_.owners[entry];
            const std::uint32_t meeting = meetings_[owner.member];
            if (meeting == JoinPlan::unwanted) continue;
            const Hit hit = Hit{found.seed->position} << 32 | owner.position;
            const bool minus = ((found.seed->tag ^ table_.tags[entry]) & tag::flipped) != 0;
            store_.add(meeting / 2, minus, std::rotl(hit, static_cast<int>(meeting % 2 * 32)));
        }
    }

    static constexpr std::size_t batch_size = 256;

    const SeedScheme& scheme_;
    const JoinPlan& plan_;
    std::size_t bucket_;
    SlotTable& table_;
    HitStore& store_;
    unsigned slot_shift_ = 0;
    const std::uint32_t* meetings_ = nullptr;  // the current prober's
    TagTest test_{scheme_.window_masks, {scheme_.before_masks[0] | tag::edge, scheme_.before_masks[1] | tag::edge}};
    std::array<Found, batch_size + crowded_slot + 1> found_;
    Found* found_end_ = found_.data();
};

}  // namespace

bool join_one_bucket(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table,
                     HitStore& store, std::uint64_t most_bytes, const Stop& stop) {
    return BucketJoin(scheme, plan, bucket, table, store).run(most_bytes, stop);
}

}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {

HWY_EXPORT(join_one_bucket);

bool join_bucket(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table, HitStore& store,
                 std::uint64_t most_bytes, const Stop& stop) {
    return HWY_DYNAMIC_DISPATCH(join_one_bucket)(scheme, plan, bucket, table, store, most_bytes, stop);
}

}  // namespace lcsk::engine
#endif
