#include "engine/sweep/seed_index.hpp"

#include <atomic>

#include "engine/core/workers.hpp"
#include "engine/sweep/seed_scan.hpp"

namespace lcsk::engine {
namespace {

// Small enough to be sorted in the second-level cache, while some 25 seeds still fall into each bucket.
std::size_t segment_length(const SeedScheme& scheme) {
    return std::size_t{64} << std::max(scheme.bucket_bits, 10U);
}

// Random sequences stay within a percent of the scheme's density, and genomes within a few. Short seeds are often
// palindromes, which are stored twice.
std::size_t most_seeds(const SeedScheme& scheme, std::uint64_t length) {
    const double slack = scheme.length < 8 ? 1.5 : 1.2;
    return static_cast<std::size_t>(slack * scheme.density() * length) + std::min<std::uint64_t>(2 * length, 256);
}

void sort_into_buckets(const SeedScheme& scheme, const ScannedSeeds& scanned, Seed* seeds,
                       Buffer<std::uint32_t>& bucket_starts) {
    const unsigned shift = 32 - scheme.bucket_bits;
    const std::uint32_t* hashes = scanned.hashes.data();
    const std::size_t count = scanned.count;
    // Filling moves each bucket's cursor to the next bucket's start, so the cursors are kept one place to the right.
    bucket_starts.assign(scheme.bucket_count() + 2, 0);
    std::uint32_t* cursors = bucket_starts.data() + 1;
    for (std::size_t i = 0; i < count; ++i) ++cursors[(std::uint64_t{hashes[i]} >> shift) + 1];
    for (std::size_t bucket = 1; bucket < scheme.bucket_count(); ++bucket) cursors[bucket] += cursors[bucket - 1];
    const std::uint32_t* tags = scanned.tags.data();
    const Position* positions = scanned.positions.data();
    constexpr std::size_t ahead = 16;
    for (std::size_t i = 0; i < count; ++i) {
        if (i + ahead < count) __builtin_prefetch(&seeds[cursors[std::uint64_t{hashes[i + ahead]} >> shift]], 1);
        seeds[cursors[std::uint64_t{hashes[i]} >> shift]++] = {tags[i], positions[i]};
    }
}

}  // namespace

SeedIndex::SeedIndex(const SeedScheme& scheme, const Sequence& sequence, const Stop& stop)
    : forward_(sequence),
      reverse_(scheme.both_strands ? forward_.reverse_complement() : PackedStrand()),
      seeds_(most_seeds(scheme, sequence.size())),
      segments_(divide_up(sequence.size(), segment_length(scheme))) {
    const std::vector<Stretch>& stretches = forward_.stretches;
    std::atomic<std::size_t> used = 0;
    share_out<ScannedSeeds>(segments_.size(), thread_count(), [&](std::size_t index, ScannedSeeds& scanned) {
        stop.check();
        const std::size_t begin = index * segment_length(scheme);
        const std::size_t end = std::min(begin + segment_length(scheme), sequence.size());
        scanned.count = 0;
        scanned.make_room(most_seeds(scheme, end - begin));
        auto stretch = std::partition_point(stretches.begin(), stretches.end(),
                                            [begin](const Stretch& earlier) { return earlier.end <= begin; });
        for (; stretch != stretches.end() && stretch->begin < end; ++stretch) {
            if (stretch->end - stretch->begin < scheme.length + scheme.window - 1) continue;
            const std::size_t first = std::max<std::size_t>(begin, stretch->begin);
            const std::size_t last = std::min<std::size_t>(end, stretch->end - scheme.length + 1);
            if (first < last) scan_seeds(scheme, forward_.packed, reverse_.packed, *stretch, first, last, scanned);
        }
        const std::size_t offset = used.fetch_add(scanned.count);
        if (offset + scanned.count > seeds_.size()) return;
        segments_[index].seeds = seeds_.data() + offset;
        sort_into_buckets(scheme, scanned, seeds_.data() + offset, segments_[index].bucket_starts);
    });
    if (used > seeds_.size()) {
        has_seeds_ = false;
        segments_.clear();
        seeds_ = Buffer<Seed>();
    }
}

std::uint64_t SeedIndex::bytes(const SeedScheme& scheme, std::uint64_t length) {
    const std::uint64_t packed = scheme.alphabet == Alphabet::dna ? length / 2 : length;
    const std::uint64_t directories = (length / segment_length(scheme) + 1) * (scheme.bucket_count() + 32) * 4;
    return most_seeds(scheme, length) * sizeof(Seed) + packed + directories + 1024;
}

}  // namespace lcsk::engine
