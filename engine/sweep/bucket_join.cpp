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

class BucketJoin {
public:
    BucketJoin(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table, HitStore& store)
        : scheme_(scheme), plan_(plan), bucket_(bucket), table_(table), store_(store) {}

    bool run(std::uint64_t most_bytes, const Stop& stop) {
        lay_out_slots();
        for (std::size_t member = 0; member < plan_.members.size(); ++member) {
            const auto segments = plan_.members[member].index->segments();
            if (plan_.members[member].probes) {
                meetings_ = &plan_.meetings[member * plan_.members.size()];
                for (const SeedIndex::Segment& segment : segments) {
                    prefetch_next_bucket(segment);
                    probe(segment.bucket(bucket_));
                    if (store_.bytes() > most_bytes) return false;
                    stop.check();
                }
                record_found();
            }
            if (!plan_.members[member].inserted) continue;
            for (const SeedIndex::Segment& segment : segments) insert(segment.bucket(bucket_), member);
        }
        return true;
    }

private:
    // The lanes of one comparison that passed. Noting these first and recording them later keeps `probe` free of
    // branches that cannot be predicted.
    struct Found {
        Seed seed;
        std::uint32_t first_entry;
        std::uint32_t lanes;
    };

    // A segment's share of a bucket is too short for the processor to see a stream in it.
    void prefetch_next_bucket(const SeedIndex::Segment& segment) const {
        if (bucket_ + 1 == scheme_.bucket_count()) return;
        const std::span<const Seed> seeds = segment.bucket(bucket_ + 1);
        for (std::size_t i = 0; i < seeds.size(); i += 64 / sizeof(Seed)) __builtin_prefetch(&seeds[i], 0, 2);
    }

    void lay_out_slots() {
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
                if (!member.probes) prefetch_next_bucket(segment);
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

    void insert(std::span<const Seed> seeds, std::uint32_t member) {
        SlotTable::Slot* slots = table_.slots.data();
        std::uint32_t* tags = table_.tags.data();
        SlotTable::Owner* owners = table_.owners.data();
        const unsigned shift = slot_shift_;
        for (const Seed seed : seeds) {
            const std::uint32_t entry = slots[seed.tag >> shift].end++;
            tags[entry] = seed.tag;
            owners[entry] = {seed.position, member};
        }
    }

    struct TagTest {
        std::array<std::uint32_t, tag::flank_bases> windows;
        std::array<std::uint32_t, 2> before;

        // A bit for each of the first `count` tags that makes a hit with this one.
        HWY_INLINE std::uint32_t operator()(std::uint32_t own, const std::uint32_t* tags, std::uint32_t count) const {
            // Either tag's edge bit must count as a difference before the seed.
            const auto others = hn::LoadU(d, tags);
            const auto differences = hn::Xor(others, hn::Set(d, own & ~tag::edge));
            const auto in_window = [&](std::size_t index)
                                       HWY_ATTR { return hn::And(differences, hn::Set(d, windows[index])); };
            const auto least = hn::Min(hn::Min(in_window(0), in_window(1)), hn::Min(in_window(2), in_window(3)));
            const auto earlier = hn::OrAnd(hn::Set(d, own & tag::edge), differences,
                                           hn::Set(d, before[(own & tag::flipped) != 0] | tag::edge));
            const auto passed = hn::AndNot(hn::Eq(earlier, hn::Zero(d)), hn::Eq(least, hn::Zero(d)));
            std::array<std::uint8_t, 8> bits{};
            hn::StoreMaskBits(d, passed, bits.data());
            const std::uint32_t lanes = hn::Lanes(d) > 8 ? bits[0] | bits[1] << 8 : bits[0];
            return lanes & ((1U << std::min<std::uint32_t>(count, widest)) - 1);
        }
    };

    void probe(std::span<const Seed> seeds) {
        const SlotTable::Slot* slots = table_.slots.data();
        const std::uint32_t* tags = table_.tags.data();
        const unsigned shift = slot_shift_;
        const TagTest test{scheme_.window_masks, scheme_.before_masks};
        const auto lanes = static_cast<std::uint32_t>(hn::Lanes(d));
        std::size_t found = found_count_;
        for (const Seed seed : seeds) {
            const SlotTable::Slot slot = slots[seed.tag >> shift];
            if (HWY_UNLIKELY(slot.end - slot.begin > crowded_slot || found >= batch_size)) {
                found_count_ = std::exchange(found, 0);
                record_found();
                if (slot.end - slot.begin > crowded_slot) {
                    probe_crowded(seed, slot, test);
                    continue;
                }
            }
            std::uint32_t entry = slot.begin;
            do {
                const std::uint32_t passed = test(seed.tag, tags + entry, slot.end - entry);
                found_[found] = {seed, entry, passed};
                found += passed != 0;
                entry += lanes;
            } while (entry < slot.end);
        }
        found_count_ = found;
    }

    // Takes the slot one member at a time, so that the pair that it costs is the one that pays.
    HWY_NOINLINE void probe_crowded(Seed seed, SlotTable::Slot slot, const TagTest& test) {
        const SlotTable::Owner* owners = table_.owners.data();
        for (std::uint32_t begin = slot.begin, end = 0; begin < slot.end; begin = end) {
            const std::uint32_t member = owners[begin].member;
            end = std::partition_point(owners + begin, owners + slot.end,
                                       [member](SlotTable::Owner owner) { return owner.member == member; }) -
                  owners;
            if (meetings_[member] == JoinPlan::unwanted || !store_.spend(meetings_[member] / 2, end - begin)) continue;
            for (std::uint32_t entry = begin; entry < end; entry += hn::Lanes(d)) {
                record({seed, entry, test(seed.tag, &table_.tags[entry], end - entry)});
            }
        }
    }

    HWY_NOINLINE void record_found() {
        for (std::size_t i = 0; i < found_count_; ++i) record(found_[i]);
        found_count_ = 0;
    }

    HWY_INLINE void record(const Found& found) {
        for (std::uint32_t lanes = found.lanes; lanes != 0; lanes &= lanes - 1) {
            const std::uint32_t entry = found.first_entry + std::countr_zero(lanes);
            const SlotTable::Owner owner = table_.owners[entry];
            const std::uint32_t meeting = meetings_[owner.member];
            if (meeting == JoinPlan::unwanted) continue;
            const Hit hit = Hit{found.seed.position} << 32 | owner.position;
            const bool minus = ((found.seed.tag ^ table_.tags[entry]) & tag::flipped) != 0;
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
    std::size_t found_count_ = 0;
    std::array<Found, batch_size + crowded_slot + 1> found_;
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
