#include "engine/ani/runs.hpp"

#include <algorithm>
#include <utility>

namespace lcsk::engine::ani {
namespace {

struct Sampling {
    Offset stored_step = 1;
    Offset sought_step = 1;

    Offset period() const { return stored_step * sought_step; }
};

// The widest steps whose product is at most this. A look-up costs more than a store, and so takes the wider one.
Sampling sampling_within(Offset period) {
    period = std::min(period, window_bases - 1);
    Offset step = 1;
    while ((step + 1) * (step + 2) <= period) ++step;
    return {step, step == 1 ? period : step + 1};
}

}  // namespace

std::vector<Match> aligned_runs(const Alignment& block, const Genome& a, const Genome& b, Offset shortest) {
    PairReader pair(a, b);
    std::vector<Match> runs;
    for (const Segment& segment : block.segments) {
        Offset begin = 0;
        const auto end_run = [&](Offset end) {
            if (end - begin >= shortest) {
                runs.push_back({static_cast<Position>(segment.a + begin - block.in_a().begin),
                                static_cast<Position>(segment.b + begin - block.in_b().begin),
                                static_cast<Position>(end - begin)});
            }
            begin = end + 1;
        };
        for (Offset done = 0; done < segment.length; done += window_bases) {
            BaseFlags flags = pair.not_matches(segment.a + done, segment.b + done) &
                              first_flags(std::min(window_bases, segment.length - done));
            for (; flags != 0; flags &= flags - 1) end_run(done + std::countr_zero(flags) / 2);
        }
        end_run(segment.length);
    }
    return runs;
}

Offset RunFinder::matches_from(Offset a, Offset b, Offset most) {
    for (Offset length = 0; length < most; length += window_bases) {
        const BaseFlags flags = pair_.not_matches(a + length, b + length);
        if (flags != 0) return std::min(most, length + std::countr_zero(flags) / 2);
    }
    return most;
}

std::optional<std::span<const Match>> RunFinder::find(const Alignment& block, Offset least_score) {
    const Range in_a = block.in_a();
    const Range in_b = block.in_b();
    // A chain that strays further from the corners' diagonals has no room for that many k-strings.
    const Offset most_behind = in_a.size() - k_ * least_score;
    const Offset most_ahead = in_b.size() - k_ * least_score;
    const Offset band = std::min(most_behind + most_ahead + 1, in_b.size());

    // The word is long enough that few look-ups find it by chance.
    const Offset shortest_word = (std::bit_width(static_cast<std::uint64_t>(band)) + 5) / 2;
    if (shortest_word > k_) return std::nullopt;
    const Sampling sampling = sampling_within(k_ - shortest_word + 1);
    const Offset period = sampling.period();
    const Offset word = std::min(k_ - period + 1, window_bases);
    const auto stored_at_once = static_cast<std::uint64_t>(band / sampling.stored_step + 2);
    const int hash_bits = std::bit_width(stored_at_once) + 3;
    const std::size_t ring_mask = std::bit_ceil(stored_at_once) - 1;
    const auto hash_of = [&](std::uint64_t bases) {
        return (bases << (64 - 2 * word)) * 0x9E3779B97F4A7C15 >> (64 - hash_bits);
    };

    // Both hold the numbers of stored words, counted from 1.
    last_with_hash_.assign(std::size_t{1} << hash_bits, 0);
    earlier_with_hash_.resize(ring_mask + 1);
    runs_.clear();
    Position stored = 0;
    Offset steps_left = 2 * in_a.size() + 1000;
    for (Offset row = 0; row + word <= in_a.size(); row += sampling.sought_step) {
        const Offset last_column = std::min(row + most_ahead, in_b.size() - word);
        for (Offset column = stored * sampling.stored_step; column <= last_column; column += sampling.stored_step) {
            ++stored;
            earlier_with_hash_[stored & ring_mask] =
                std::exchange(last_with_hash_[hash_of(pair_.b.window(in_b.begin + column))], stored);
        }
        const Offset a = in_a.begin + row;
        const Offset first_column = std::max<Offset>(row - most_behind, 0);
        for (Position number = last_with_hash_[hash_of(pair_.a.window(a))];;
             number = earlier_with_hash_[number & ring_mask]) {
            const Offset column = (Offset{number} - 1) * sampling.stored_step;
            if (column < first_column) break;
            if (--steps_left < 0) return std::nullopt;
            const Offset b = in_b.begin + column;
            const BaseFlags behind = pair_.not_matches(a - period, b - period) & first_flags(period);
            const Offset before = std::min({period - (Offset{64} - std::countl_zero(behind) + 1) / 2, row, column});
            // The words met a period ago too, and the run was taken there.
            if (before == period) continue;
            const Offset length = before + matches_from(a, b, std::min(in_a.end - a, in_b.end - b));
            if (length < k_) continue;
            steps_left -= length / window_bases;
            runs_.push_back({static_cast<Position>(row - before), static_cast<Position>(column - before),
                             static_cast<Position>(length)});
            for (auto run = runs_.end() - 1; run != runs_.begin() && run[-1].row > run->row; --run, --steps_left)
                std::swap(run[-1], *run);
        }
    }
    return runs_;
}

}  // namespace lcsk::engine::ani
