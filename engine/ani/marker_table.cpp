#include "engine/ani/marker_table.hpp"

#include <algorithm>

#include "engine/ani/sensitivity.hpp"
#include "engine/core/prefetch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ani/marker_table.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::ani::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// The keys that equal a marker's: a bit for each from index `first` on.
struct Copies {
    Position first;
    std::uint32_t equal;
};

HWY_INLINE std::uint32_t equal_keys(const std::uint32_t* keys, std::uint32_t key, std::uint32_t mask) {
    constexpr hn::CappedTag<std::uint32_t, MarkerTable::compared_keys> d;
    std::uint32_t equal = 0;
    for (std::size_t done = 0; done < MarkerTable::compared_keys; done += hn::MaxLanes(d)) {
        const auto differences = hn::And(hn::Xor(hn::LoadU(d, keys + done), hn::Set(d, key)), hn::Set(d, mask));
        std::array<std::uint8_t, 8> bits{};
        hn::StoreMaskBits(d, hn::Eq(differences, hn::Zero(d)), bits.data());
        equal |= std::uint32_t{bits[0]} << done;
    }
    return equal;
}

// `skipped` is how many of the key's skipped bits must be equal too, in 256ths. The hash rounds it up or down.
HWY_INLINE Copies find_copies(const MarkerTable& table, Marker marker, std::uint32_t skipped) {
    constexpr Position most_searched = 64;
    const std::uint32_t bits = skipped == 0 ? 0 : (skipped + marker.lot()) / 256;
    const std::uint32_t mask = ~std::uint32_t{0} << (32 - Marker::hash_bits - bits);
    const Position* bucket = table.bucket_of(marker.key);
    Position first = bucket[0];
    if (HWY_UNLIKELY(bucket[1] - first > MarkerTable::compared_keys)) {
        const Position last = std::min<Position>(bucket[1] - MarkerTable::compared_keys, first + most_searched);
        while (first < last && ((table.keys()[first] ^ marker.key) & mask) != 0) ++first;
    }
    return {first, equal_keys(table.keys() + first, marker.key, mask)};
}

HWY_INLINE bool flanks_agree(const Genome& one, Offset position, const Genome& other, Offset copy, Offset span,
                             const Criteria& criteria) {
    const auto matches = [&](Offset shift) HWY_ATTR {
        return window_bases - std::popcount(differing(one.window(position + shift), other.window(copy + shift)));
    };
    const Offset before = matches(-window_bases);
    const Offset after = matches(span);
    // An indel or the end of a record may spoil one flank.
    if (std::max(before + after, 2 * std::max(before, after) - 8) < criteria.least_flank_matches) return false;
    const auto surplus = [](Offset near, Offset far) {
        return std::max<Offset>({0, near - window_bases / 2, near + far - window_bases});
    };
    return surplus(before, matches(-2 * window_bases)) + surplus(after, matches(span + window_bases)) >=
           criteria.least_flank_surplus;
}

HWY_INLINE std::uint32_t skipped_bits_for(Offset length) {
    const Offset doublings = scaled_log2(length) - scaled_log2(tuning::longest_for_plain_seeds);
    return static_cast<std::uint32_t>(std::clamp<Offset>(doublings, 0, Offset{256} * Marker::skipped_bits));
}

// Each loop reads what has been prefetched, and the first has no branch on what it finds.
std::size_t find_seeds(const MarkerTable& table, const Genome& other, std::span<const Marker> markers,
                       const Criteria& criteria, SharedSeed* seeds) {
    const Genome& genome = table.genome();
    const Offset span = table.span();
    const bool is_short = span < MarkerScheme{tuning::seed_weight, 0}.span();
    const std::uint32_t skipped = is_short ? 0 : skipped_bits_for(std::max(genome.size(), other.size()));
    std::array<Copies, MarkerTable::batch_markers> copies;
    std::array<std::uint64_t, MarkerTable::batch_markers / 64> with_copies{};
    for (std::size_t first = 0; first < markers.size(); first += 64) {
        std::uint64_t found = 0;
        for (std::size_t index = first; index < std::min(markers.size(), first + 64); ++index) {
            const Copies of_marker = find_copies(table, markers[index], skipped);
            prefetch(table.keys() + std::min<std::size_t>(of_marker.first + 256, table.size()));
            prefetch(table.positions().data() + of_marker.first);
            copies[index] = of_marker;
            found |= std::uint64_t{of_marker.equal != 0} << index % 64;
        }
        with_copies[first / 64] = found;
    }

    std::size_t count = 0;
    for (std::size_t first = 0; first < markers.size(); first += 64) {
        for (std::uint64_t left = with_copies[first / 64]; left != 0; left &= left - 1) {
            const Marker marker = markers[first + std::countr_zero(left)];
            auto [start, equal] = copies[first + std::countr_zero(left)];
            for (int taken = 0; equal != 0 && taken < tuning::most_copies; ++taken, equal &= equal - 1) {
                const std::size_t index = start + std::countr_zero(equal);
                if (index >= table.size()) break;
                const Marker found = table[index];
                const Offset to_minus = 2 * (genome.size() - found.position) - span;
                seeds[count++] = {marker, found.position + to_minus * ((found.key ^ marker.key) & 1)};
            }
        }
    }

    std::size_t kept = 0;
    const auto fetch_flanks = [&](const SharedSeed& seed) HWY_ATTR {
        for (const Offset edge : {-window_bases, span + window_bases}) {
            prefetch(other.byte_of(seed.marker.position + edge));
            prefetch(genome.byte_of(seed.copy + edge));
        }
    };
    constexpr std::size_t fetched_ahead = 8;
    for (const SharedSeed& seed : std::span(seeds, std::min(count, fetched_ahead))) fetch_flanks(seed);
    for (std::size_t index = 0; index < count; ++index) {
        if (index + fetched_ahead < count) fetch_flanks(seeds[index + fetched_ahead]);
        const SharedSeed seed = seeds[index];
        if (flanks_agree(other, seed.marker.position, genome, seed.copy, span, criteria)) seeds[kept++] = seed;
    }
    return kept;
}

bool has_copies(const MarkerTable& table, Marker marker) {
    return std::popcount(find_copies(table, marker, skipped_bits_for(table.genome().size())).equal) != 1;
}

}  // namespace
}  // namespace lcsk::engine::ani::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine::ani {

HWY_EXPORT(find_seeds);
HWY_EXPORT(has_copies);

namespace {

constexpr std::array<MarkerScheme, MarkerTiers::count> tier_schemes{
    {{tuning::seed_weight, 6}, {tuning::seed_weight, 6, true}}};

// With 3 markers a bucket, one in 250 is longer than a look-up compares.
std::size_t buckets_for(std::uint64_t marker_count) {
    return std::min<std::uint64_t>(marker_count / 3 + 1, std::uint64_t{1} << Marker::hash_bits);
}

// A tandem repeat can have a marker in every unit. Those past this many for the bases so far are left out.
std::size_t most_markers(std::uint64_t bases, MarkerScheme scheme) {
    return (bases + bases / 16 + 1024) >> scheme.sparse_bits;
}

Buffer<Marker> all_markers(const Genome& genome, MarkerScheme scheme, const Stop& stop) {
    Buffer<Marker> markers(most_markers(genome.size(), scheme));
    std::size_t count = 0;
    MarkerBatch batch;
    for (Offset start = 0; start < genome.size(); start += batch_bases) {
        stop.check();
        const std::span<const Marker> found = list_markers(genome, scheme, {start, start + batch_bases}, batch);
        const std::size_t room = most_markers(std::min(genome.size(), start + 16 * batch_bases), scheme) - count;
        const std::size_t taken = std::min(found.size(), room);
        std::copy_n(found.data(), taken, markers.data() + count);
        count += taken;
    }
    markers.resize(count);
    return markers;
}

}  // namespace

// A counting sort, which keeps the copies of a seed in the order given.
MarkerTable::MarkerTable(const Genome& genome, MarkerScheme scheme, std::span<const Marker> markers)
    : genome_(genome),
      scheme_(scheme),
      bucket_count_(buckets_for(markers.size())),
      starts_(bucket_count_ + 2, 0),
      keys_(markers.size() + compared_keys),
      positions_(markers.size()) {
    // Each step takes a batch, so that the address of a store is one load away.
    std::array<Position, batch_markers> places;
    const auto for_each_batch = [&](auto take) {
        for (std::size_t first = 0; first < markers.size(); first += batch_markers) {
            const std::span<const Marker> batch =
                markers.subspan(first, std::min(batch_markers, markers.size() - first));
            for (std::size_t index = 0; index < batch.size(); ++index)
                places[index] = static_cast<Position>(bucket_index(batch[index].key));
            take(batch, std::span(places).first(batch.size()));
        }
    };
    for_each_batch([&](std::span<const Marker> /*batch*/, std::span<Position> buckets) {
        for (const Position bucket : buckets) ++starts_[bucket + 2];
    });
    Position total = 0;
    for (Position& start : starts_) start = total += start;
    for_each_batch([&](std::span<const Marker> batch, std::span<Position> buckets) {
        for (Position& place : buckets) place = starts_[place + 1]++;
        for (std::size_t index = 0; index < batch.size(); ++index) {
            keys_[places[index]] = batch[index].key;
            positions_[places[index]] = batch[index].position;
        }
    });
    std::fill_n(&keys_[markers.size()], compared_keys, 0);
}

std::uint64_t MarkerTable::bytes(std::uint64_t marker_count) {
    return (marker_count + compared_keys) * sizeof(Marker) + (buckets_for(marker_count) + 2) * sizeof(Position);
}

std::span<const SharedSeed> MarkerTable::look_up(const Genome& other, std::span<const Marker> markers,
                                                 const Criteria& criteria, SeedBatch& seeds) const {
    return {seeds.data(), HWY_DYNAMIC_DISPATCH(find_seeds)(*this, other, markers, criteria, seeds.data())};
}

bool MarkerTable::is_repeated(Marker marker) const {
    return HWY_DYNAMIC_DISPATCH(has_copies)(*this, marker);
}

std::uint64_t MarkerTiers::bytes(std::uint64_t length) {
    std::uint64_t total = 0;
    for (const MarkerScheme scheme : tier_schemes) total += MarkerTable::bytes(most_markers(length, scheme));
    return total;
}

std::uint64_t MarkerTiers::building_bytes(std::uint64_t length) {
    return most_markers(length, tier_schemes.back()) * sizeof(Marker);
}

const MarkerTable& MarkerTiers::table(std::size_t tier, const Stop& stop) const {
    const std::scoped_lock lock(building_[tier]);
    std::optional<MarkerTable>& table = tables_[tier];
    if (table) return *table;
    return table.emplace(genome_, tier_schemes[tier], all_markers(genome_, tier_schemes[tier], stop));
}

}  // namespace lcsk::engine::ani
#endif
