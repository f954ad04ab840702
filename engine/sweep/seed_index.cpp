#include "engine/sweep/seed_index.hpp"

#include <atomic>
#include <numeric>

#include "engine/core/workers.hpp"
#include "engine/sweep/seed_scan.hpp"

namespace lcsk::engine {
namespace {

// The join pays for each segment's share of each bucket, so segments are as long as the last-level cache allows.
constexpr std::size_t longest_segment = std::size_t{1} << 21;

// Random sequences stay within a few percent of the scheme's density, and genomes within ten. Short seeds are often
// palindromes, which are stored twice.
std::size_t most_seeds(const SeedScheme& scheme, std::uint64_t length) {
    const double slack = scheme.length < 8 ? 1.5 : 1.3;
    return static_cast<std::size_t>(slack * scheme.density() * length) + std::min<std::uint64_t>(2 * length, 256);
}

void sort_into_buckets(const SeedScheme& scheme, const ScannedSeeds& scanned, SeedIndex::Segment& segment) {
    const std::uint32_t* buckets = scanned.buckets.data();
    const std::size_t count = scanned.count;
    // Filling moves each bucket's cursor to the next bucket's start, so the cursors are kept one place to the right.
    segment.bucket_starts.assign(scheme.bucket_count() + 2, 0);
    std::uint32_t* cursors = segment.bucket_starts.data() + 1;
    for (std::size_t i = 0; i < count; ++i) ++cursors[buckets[i] + 1];
    std::partial_sum(cursors, cursors + scheme.bucket_count(), cursors);
    segment.seeds.resize(count);
    Seed* seeds = segment.seeds.data();
    const std::uint32_t* tags = scanned.tags.data();
    const std::uint32_t* offsets = scanned.offsets_and_windows.data();
    for (std::size_t i = 0; i < count; ++i) {
        Seed* seed = seeds + cursors[buckets[i]]++;
        __builtin_prefetch(reinterpret_cast<const char*>(seed) + 32, 1);
        *seed = {tags[i], offsets[i]};
    }
}

}  // namespace

SeedIndex::SeedIndex(const SeedScheme& scheme, const Sequence& sequence, const Stop& stop)
    : forward_(sequence),
      reverse_(scheme.both_strands ? forward_.reverse_complement() : PackedStrand()),
      segments_(divide_up(sequence.size(), longest_segment)) {
    const std::vector<Stretch>& stretches = forward_.stretches;
    const std::size_t most = most_seeds(scheme, sequence.size());
    std::atomic<std::size_t> used = 0;
    const std::size_t workers = segments_.size() > 1 ? thread_count() : 1;
    share_out<ScannedSeeds>(segments_.size(), workers, [&](std::size_t index, ScannedSeeds& scanned) {
        stop.check();
        const std::size_t begin = index * sequence.size() / segments_.size();
        const std::size_t end = (index + 1) * sequence.size() / segments_.size();
        scanned.count = 0;
        scanned.segment_start = segments_[index].start = static_cast<Position>(begin);
        scanned.make_room(most_seeds(scheme, end - begin));
        auto stretch = std::partition_point(stretches.begin(), stretches.end(),
                                            [begin](const Stretch& earlier) { return earlier.end <= begin; });
        for (; stretch != stretches.end() && stretch->begin < end; ++stretch) {
            if (stretch->end - stretch->begin < scheme.length + scheme.window - 1) continue;
            const std::size_t first = std::max<std::size_t>(begin, stretch->begin);
            const std::size_t last = std::min<std::size_t>(end, stretch->end - scheme.length + 1);
            if (first < last) scan_seeds(scheme, forward_.packed, reverse_.packed, *stretch, first, last, scanned);
        }
        used += scanned.count;
        if (used <= most) sort_into_buckets(scheme, scanned, segments_[index]);
    });
    if (used > most) {
        segments_.clear();
    } else {
        seed_count_ = used;
        own_equal_seeds_ = equal_seeds(*this);
    }
}

// Equal seeds share a bucket and others do so by chance, so this is the covariance of the sizes.
double SeedIndex::equal_seeds(const SeedIndex& other) const {
    if (!has_seeds() || !other.has_seeds()) return 0;
    const auto size_of = [](const SeedIndex& index, std::size_t bucket) {
        std::size_t size = 0;
        for (const Segment& segment : index.segments_) size += segment.bucket(bucket).size();
        return static_cast<double>(size);
    };
    const std::size_t buckets = segments_.front().bucket_starts.size() - 2;
    double products = 0;
    for (std::size_t bucket = 0; bucket < buckets; ++bucket)
        products += size_of(*this, bucket) * size_of(other, bucket);
    return products - static_cast<double>(seed_count_) * other.seed_count_ / buckets;
}

std::uint64_t SeedIndex::bytes(const SeedScheme& scheme, std::uint64_t length) {
    const std::uint64_t packed = scheme.alphabet == Alphabet::dna ? length / 2 : length;
    const std::uint64_t directories = divide_up(length, longest_segment) * (scheme.bucket_count() + 64) * 4;
    return most_seeds(scheme, length) * sizeof(Seed) + packed + directories + 1024;
}

}  // namespace lcsk::engine
