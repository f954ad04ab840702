// A probe compares its tag with a whole slot at once. The tags reject nearly all seeds that are equal by chance, and
// all the seeds of a run but one, so that branches and stores are paid for each run and not for each seed.

#include "engine/sweep/bucket_join.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/core/prefetch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/sweep/bucket_join.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<std::uint32_t, 16> d;
// The most tags that are tested at once.
constexpr std::size_t widest = 32;

// A slot that is this much fuller than chance would make it holds a repeat, and may cost its size squared.
constexpr std::uint32_t least_crowded_slot = 512;
// A slot holds one or two seeds by chance.
constexpr std::uint32_t most_in_rare_slot = 6;
// Finding one member's part of such a slot takes as long as comparing this many tags.
constexpr std::uint32_t search_cost = 128;
constexpr std::size_t batch_size = 256;

// The number of equal bases next to a seed, from the differences in its left flank (0) or its right one (1).
constexpr auto equal_flank_bases = [] {
    std::array<std::array<std::uint8_t, 256>, 2> counts{};
    for (unsigned differences = 0; differences < 256; ++differences) {
        counts[0][differences] = std::countl_zero(static_cast<std::uint8_t>(differences)) / 2;
        counts[1][differences] = std::countr_zero(static_cast<std::uint8_t>(differences)) / 2;
    }
    return counts;
}();

class TagTest {
public:
    HWY_INLINE TagTest(std::uint32_t own, const TagMasks& masks) : own_(own), masks_(masks) {}

    // A bit for each of the first `count` tags, up to that many vectors' worth, that makes a hit.
    template <std::size_t vectors>
    HWY_INLINE std::uint32_t passing(const std::uint32_t* tags, std::uint32_t count) const {
        std::uint64_t lanes = 0;
        for (std::size_t first = 0; first < vectors * hn::Lanes(d); first += hn::Lanes(d)) {
            lanes |= passing_in_vector(tags + first) << first;
        }
        return lanes & ((std::uint64_t{1} << std::min<std::uint32_t>(count, widest)) - 1);
    }

private:
    HWY_INLINE std::uint64_t passing_in_vector(const std::uint32_t* tags) const {
        const auto own = hn::Set(d, own_);
        const auto differences = hn::Xor(hn::LoadU(d, tags), own);
        const auto within = [&](std::size_t window)
                                HWY_ATTR { return hn::And(differences, hn::Set(d, masks_.equal[window])); };
        const auto least = hn::Min(hn::Min(within(0), within(1)), hn::Min(within(2), within(3)));
        // Either tag's edge bit counts as a difference before the seed.
        const auto before = hn::And(hn::OrAnd(differences, own, hn::Set(d, tag::edge)), hn::Set(d, masks_.before));
        const auto passed = hn::AndNot(hn::Eq(before, hn::Zero(d)), hn::Eq(least, hn::Zero(d)));
        std::uint64_t lanes = 0;
        hn::StoreMaskBits(d, passed, reinterpret_cast<std::uint8_t*>(&lanes));
        return lanes;
    }

    std::uint32_t own_;
    const TagMasks& masks_;
};

// How many symbols of its stretch come before a position.
HWY_NOINLINE Position room_before(const SeedIndex& index, std::size_t strand, Position position) {
    return position - (strand == 0 ? index.forward() : index.reverse()).stretch_at(position).begin;
}

// Turns the entries that pass the test with one segment's seeds into hits. It holds copies, which can stay in
// registers.
struct HitRecorder {
    const SlotTable::Origin* origins;
    const std::uint32_t* tags;
    const JoinPlan::Member* members;
    const JoinPair* pairs;
    const std::uint32_t* pair_with;  // for each member
    Position segment_start;
    Position seed_length;
    Position window;
    Position flanks_of_length_k;  // A run with this many equal bases in its flanks is exactly k long.

    // Stores the hit at `next`, if there is one. Returns the end of what it stored.
    HWY_INLINE HitStore::ListedHit* record(Seed seed, std::uint32_t entry, HitStore::ListedHit* next) const {
        const SlotTable::Origin origin = origins[entry];
        const std::uint32_t pair = pair_with[origin.member];
        if (HWY_UNLIKELY(pair == JoinPlan::no_pair)) return next;
        const std::uint32_t other = tags[entry];
        const std::uint32_t differences = seed.tag ^ other;
        const std::uint32_t strand = differences / tag::flipped % 2;
        const Position row = segment_start + seed.offset();
        const Position mirror = members[origin.member].length - seed_length;
        const Position column = (origin.position ^ -strand) + ((mirror + 1) & -strand);  // mirror - position on minus
        const Position left = equal_flank_bases[0][differences & 0xFF];
        const Position right = equal_flank_bases[1][differences >> 8 & 0xFF];
        Position back = left ^ ((left ^ right) & -Position{seed.is_flipped()});
        auto kind = static_cast<HitKind>(left + right == flanks_of_length_k);
        if (HWY_LIKELY(((seed.tag | other) & tag::edge) == 0)) {
            back = std::min(back, window - 1);
        } else {
            // A flank may reach past the end of its stretch.
            if ((seed.tag & tag::edge) != 0) back = std::min(back, room_before(*pairs[pair].a, 0, row));
            if ((other & tag::edge) != 0) back = std::min(back, room_before(*pairs[pair].b, strand, column));
            if ((seed.windows() >> back & 1) == 0) return next;
            kind = HitKind::unmeasured;
        }
        *next = {HitStore::list_of(pair, strand, kind), {row - back, column - back}};
        return next + 1;
    }
};

class BucketJoin {
public:
    BucketJoin(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table, HitStore& store)
        : scheme_(scheme), plan_(plan), bucket_(bucket), table_(table), store_(store) {}

    bool join(std::uint64_t most_bytes, const Stop& stop) {
        if (!lay_out_slots()) return true;
        for (std::uint32_t number = 0; number < plan_.members.size(); ++number) {
            const JoinPlan::Member& member = plan_.members[number];
            pair_with_ = &plan_.pair_of[number * plan_.members.size()];
            for (const SeedIndex::Segment& segment : member.index->segments()) {
                // A segment's share of a bucket is too short for the processor to see a stream in it.
                if (bucket_ + 1 < scheme_.bucket_count()) prefetch_all(segment.bucket(bucket_ + 1));
                if (!member.probes) continue;
                segment_start_ = segment.start;
                probe_by_fill(segment.bucket(bucket_));
                if (store_.bytes() > most_bytes) return false;
                stop.check();
            }
            if (!member.inserted) continue;
            for (const SeedIndex::Segment& segment : member.index->segments()) insert(segment, number);
        }
        return true;
    }

private:
    using PassedTags = SlotTable::PassedTags;

    HWY_INLINE HitRecorder recorder() const {
        return {.origins = table_.origins.data(),
                .tags = table_.tags.data(),
                .members = plan_.members.data(),
                .pairs = plan_.pairs.data(),
                .pair_with = pair_with_,
                .segment_start = segment_start_,
                .seed_length = scheme_.length,
                .window = scheme_.window,
                .flanks_of_length_k = scheme_.has_exact_keys() ? scheme_.window - 1 : UINT32_MAX};
    }

    // Returns false if there is nothing to insert.
    HWY_NOINLINE bool lay_out_slots() {
        std::size_t count = 0;
        std::size_t in_all_buckets = 0;
        for (const JoinPlan::Member& member : plan_.members) {
            if (!member.inserted) continue;
            in_all_buckets += member.index->seed_count();
            for (const SeedIndex::Segment& segment : member.index->segments()) count += segment.bucket(bucket_).size();
        }
        if (count == 0) return false;
        const unsigned slot_bits = std::clamp<unsigned>(std::bit_width(count), 2, tag::key_bits + 1) - 1;
        const unsigned shift = slot_shift_ = 32 - slot_bits;
        crowded_slot_ = least_crowded_slot + std::min(4 * scheme_.equal_by_chance(in_all_buckets), 16384.0);
        if (plan_.seeds == JoinedSeeds::rare) crowded_slot_ = most_in_rare_slot;
        table_.passed.resize(batch_size + crowded_slot_ + 1);
        table_.hits.resize(table_.passed.size());
        table_.slots.assign(std::size_t{1} << slot_bits, {0, 0});
        if (table_.tags.size() < count + widest) {
            table_.tags.assign(count + count / 8 + widest, 0);
            table_.origins.resize(table_.tags.size());
        }

        SlotTable::Slot* slots = table_.slots.data();
        for (const JoinPlan::Member& member : plan_.members) {
            if (!member.inserted) continue;
            for (const SeedIndex::Segment& segment : member.index->segments()) {
                for (const Seed& seed : segment.bucket(bucket_)) ++slots[seed.tag >> shift].end;
            }
        }
        fill_per_insertion_ = usual_slot_size() / count;
        std::uint32_t start = 0;
        for (SlotTable::Slot& slot : table_.slots) {
            const std::uint32_t size = slot.end;
            slot = {start, start};
            start += size;
        }
        return true;
    }

    // Of the slot that holds a random seed, from a sample. The slots hold only their sizes as yet.
    double usual_slot_size() const {
        std::uint64_t seeds = 1;
        std::uint64_t neighbours = 0;
        for (const SlotTable::Slot slot : std::span(table_.slots).first(table_.slots.size() / 8)) {
            seeds += slot.end;
            neighbours += std::uint64_t{slot.end} * std::min<std::uint32_t>(slot.end, widest);
        }
        return static_cast<double>(neighbours) / seeds;
    }

    HWY_NOINLINE void insert(const SeedIndex::Segment& segment, std::uint32_t member) {
        SlotTable::Slot* const slots = table_.slots.data();
        std::uint32_t* const tags = table_.tags.data();
        SlotTable::Origin* const origins = table_.origins.data();
        const unsigned shift = slot_shift_;
        const Position start = segment.start;
        usual_fill_ += fill_per_insertion_ * segment.bucket(bucket_).size();
        for (const Seed seed : segment.bucket(bucket_)) {
            const std::uint32_t entry = slots[seed.tag >> shift].end++;
            tags[entry] = seed.tag;
            origins[entry] = {start + seed.offset(), member};
        }
    }

    // Relatives put a copy each in a slot. A loop whose length varies is mispredicted, so one step should take most
    // slots.
    void probe_by_fill(std::span<const Seed> seeds) {
        if (2 * usual_fill_ <= hn::Lanes(d)) return probe<1>(seeds);
        if (usual_fill_ <= hn::Lanes(d)) return probe<2>(seeds);
        probe<std::min<std::size_t>(4, widest / hn::MaxLanes(d))>(seeds);
    }

    // The tags that pass are noted first and recorded later, which keeps this loop free of branches on them.
    template <std::size_t vectors>
    HWY_NOINLINE void probe(std::span<const Seed> seeds) {
        const SlotTable::Slot* const slots = table_.slots.data();
        const std::uint32_t* const tags = table_.tags.data();
        const SeedScheme& scheme = scheme_;
        const unsigned shift = slot_shift_;
        const std::uint32_t crowded = crowded_slot_;
        PassedTags* const first = table_.passed.data();
        PassedTags* next = first;
        for (const Seed& seed : seeds) {
            auto [entry, end] = slots[seed.tag >> shift];
            if (HWY_UNLIKELY(end - entry > crowded || next >= first + batch_size)) {
                record_all(first, std::exchange(next, first));
                if (end - entry > crowded) probe_crowded(seed, std::exchange(entry, end), end);
            }
            const Seed own = seed;
            const TagTest test(own.tag, scheme.masks_for(own));
            do {
                const std::uint32_t lanes = test.passing<vectors>(tags + entry, end - entry);
                *next = {own, entry, lanes};
                next += lanes != 0;
                entry += vectors * hn::Lanes(d);
            } while (entry < end);
        }
        record_all(first, next);
    }

    // Takes the slot one member at a time, so that the work counts against the pair that causes it.
    HWY_NOINLINE void probe_crowded(Seed seed, std::uint32_t slot_begin, std::uint32_t slot_end) {
        if (plan_.seeds == JoinedSeeds::rare) return;
        const SlotTable::Origin* origins = table_.origins.data();
        HitStore::ListedHit* const hit = table_.hits.data();
        const TagTest test(seed.tag, scheme_.masks_for(seed));
        for (std::uint32_t begin = slot_begin, end = 0; begin < slot_end; begin = end) {
            const std::uint32_t member = origins[begin].member;
            end = std::partition_point(origins + begin, origins + slot_end,
                                       [member](SlotTable::Origin origin) { return origin.member == member; }) -
                  origins;
            const std::uint32_t pair = pair_with_[member];
            if (pair == JoinPlan::no_pair || !store_.count_comparisons(pair, end - begin + search_cost)) continue;
            for (std::uint32_t entry = begin; entry < end; entry += hn::Lanes(d)) {
                for (std::uint32_t lanes = test.passing<1>(&table_.tags[entry], end - entry); lanes != 0;
                     lanes &= lanes - 1) {
                    store_.add({hit, recorder().record(seed, entry + std::countr_zero(lanes), hit)});
                }
            }
        }
    }

    // Each round takes one lane from each element and keeps those that have more, so that no branch depends on how many
    // lanes passed.
    HWY_NOINLINE void record_all(PassedTags* first, PassedTags* end) {
        const HitRecorder hits = recorder();
        while (end != first) {
            PassedTags* kept = first;
            HitStore::ListedHit* next = table_.hits.data();
            for (PassedTags passed : std::span(first, end)) {
                next = hits.record(passed.seed, passed.first_entry + std::countr_zero(passed.lanes), next);
                passed.lanes &= passed.lanes - 1;
                *kept = passed;
                kept += passed.lanes != 0;
            }
            store_.add({table_.hits.data(), next});
            end = kept;
        }
    }

    const SeedScheme& scheme_;
    const JoinPlan& plan_;
    std::size_t bucket_;
    SlotTable& table_;
    HitStore& store_;
    unsigned slot_shift_ = 0;
    std::uint32_t crowded_slot_ = 0;
    double usual_fill_ = 0;  // of the slot of a typical seed, so far
    double fill_per_insertion_ = 0;
    // Of the member that is probing.
    const std::uint32_t* pair_with_ = nullptr;
    Position segment_start_ = 0;
};

}  // namespace

bool join_one_bucket(const SeedScheme& scheme, const JoinPlan& plan, std::size_t bucket, SlotTable& table,
                     HitStore& store, std::uint64_t most_bytes, const Stop& stop) {
    return BucketJoin(scheme, plan, bucket, table, store).join(most_bytes, stop);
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
