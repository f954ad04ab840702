#include "engine/ani/runs.hpp"

#include <algorithm>
#include <utility>

// The loops are scalar. They are compiled for each instruction set to get the ones that count and shift bits.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ani/runs.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::ani::HWY_NAMESPACE {
namespace {

// One load holds four words at the widest step.
constexpr Offset longest_word = 13;
constexpr Offset words_a_load = 4;
// So many rows are looked up at a time, with no branch on what they find.
constexpr Offset rows_at_once = 64;

struct Sampling {
    Offset stored_step = 1;
    Offset sought_step = 1;

    Offset period() const { return stored_step * sought_step; }
};

// The widest steps whose product is at most this. A look-up costs more than a store, and so takes the wider one.
Sampling sampling_within(Offset period) {
    Offset step = 1;
    while (step < 4 && (step + 1) * (step + 2) <= period) ++step;
    return {step, step == 1 ? period : step + 1};
}

HWY_INLINE Match run_of(Offset row, Offset column, Offset length) {
    return {static_cast<Position>(row), static_cast<Position>(column), static_cast<Position>(length)};
}

// The places in the segment that do not match, and then its length: the end of each stretch of matches.
std::span<const Position> list_stretch_ends(PairReader& pair, const Segment& segment, std::vector<Position>& room) {
    const std::size_t count = std::size_t{segment.mismatches} + segment.unknown;
    if (room.size() < count + 4) room.resize(count + 4);
    Position* out = room.data();
    const auto list = [&](auto not_matches) HWY_ATTR {
        for (Offset done = 0; out < room.data() + count; done += window_bases) {
            BaseFlags flags = not_matches(segment.a + done, segment.b + done);
            if (segment.length - done < window_bases) flags &= first_flags(segment.length - done);
            // Writing more than are likely to be there avoids a branch that cannot be predicted.
            Position* next = out + std::popcount(flags);
            do {
                for (int written = 0; written < 2; ++written, flags &= flags - 1)
                    *out++ = static_cast<Position>(done + std::countr_zero(flags) / 2);
            } while (flags != 0);
            out = next;
        }
    };
    if (segment.unknown > 0) {
        list([&](Offset a, Offset b) HWY_ATTR { return pair.not_matches(a, b); });
    } else {
        list([&](Offset a, Offset b) HWY_ATTR { return differing(pair.a.window(a), pair.b.window(b)); });
    }
    *out = static_cast<Position>(segment.length);
    return {room.data(), count + 1};
}

// Rows and columns count from the block's corner.
class BlockSearch {
public:
    BlockSearch(RunFinder& finder, const Alignment& block)
        : finder_(finder), pair_(finder.pair), block_(block), k_(finder.k), in_a_(block.in_a()), in_b_(block.in_b()) {}

    // Takes every run that shares a base with a segment, and returns the score of the segments' own stretches.
    Offset take_aligned_runs() {
        const auto k = static_cast<Position>(k_);
        Position score = 0;
        for (const Segment& segment : block_.segments) {
            const Offset row = segment.a - in_a_.begin;
            const Offset column = segment.b - in_b_.begin;
            const std::span<const Position> ends = list_stretch_ends(pair_, segment, finder_.stretch_ends);
            const auto take_outer = [&](Offset begin, Offset end) HWY_ATTR {
                score += static_cast<Position>(end - begin) / k;
                if (begin == 0) begin -= matches_before(row, column, INT64_MAX);
                if (end == segment.length) end += matches_from(row + end, column + end);
                if (end - begin >= k_) finder_.other_runs.push_back(run_of(row + begin, column + begin, end - begin));
            };
            take_outer(0, ends.front());
            if (ends.size() == 1) continue;
            take_outer(ends.end()[-2] + 1, ends.back());

            std::size_t count = finder_.inner_runs.size();
            finder_.inner_runs.resize(count + ends.size());
            for (std::size_t index = 1; index + 1 < ends.size(); ++index) {
                const Position begin = ends[index - 1] + 1;
                const Position length = ends[index] - begin;
                finder_.inner_runs[count] = run_of(row + begin, column + begin, length);
                count += length >= k ? 1 : 0;
                score += length / k;
            }
            finder_.inner_runs.resize(count);
        }
        return score;
    }

    bool take_other_runs(Offset least_score) {
        // A chain that strays further from the corners' diagonals has no room for that many k-strings.
        const Offset most_behind = in_a_.size() - k_ * least_score;
        const Offset most_ahead = in_b_.size() - k_ * least_score;
        const Offset band = std::min(most_behind + most_ahead + 1, in_b_.size());

        // The word is long enough that few look-ups find it by chance.
        const Offset shortest_word = (std::bit_width(static_cast<std::uint64_t>(band)) + 5) / 2;
        if (shortest_word > std::min(k_, longest_word)) return false;
        sampling_ = sampling_within(k_ - shortest_word + 1);
        word_ = std::min(k_ - sampling_.period() + 1, longest_word);
        const WordIndex index = index_for(band + rows_at_once * sampling_.sought_step + 2 * window_bases);

        steps_left_ = 2 * in_a_.size() + 1000;
        auto segment = block_.segments.begin();
        for (Offset row = 0, column = 0; row + word_ <= in_a_.size();) {
            while (segment->a_end() <= in_a_.begin + row) ++segment;
            const bool is_in_gap = in_a_.begin + row < segment->a;
            const Offset end_row = std::min({row + rows_at_once * sampling_.sought_step, in_a_.size() - word_ + 1,
                                             (is_in_gap ? segment->a : segment->a_end()) - in_a_.begin});
            // The column that the alignment pairs with a row lies this much further. In a gap, it is one that cannot
            // be.
            const Offset to_aligned = is_in_gap ? -end_row : segment->b - in_b_.begin - (segment->a - in_a_.begin);
            const Offset first_column = std::max<Offset>(row - most_behind, 0);
            const Offset rows =
                static_cast<Position>(end_row - row - 1) / static_cast<Position>(sampling_.sought_step) + 1;

            column = store_words(index, {column, std::min(end_row + most_ahead, in_b_.size() - word_ + 1)});
            for (std::uint64_t met = rows_that_meet(index, row, rows, to_aligned, first_column); met != 0;
                 met &= met - 1) {
                const Offset met_row = row + (rows - 1 - std::countr_zero(met)) * sampling_.sought_step;
                if (!take_runs_through(index, met_row, to_aligned, first_column)) return false;
            }
            row += rows * sampling_.sought_step;
        }
        return true;
    }

private:
    struct WordIndex {
        Position& last(std::uint64_t bases) const { return lasts[bases * multiplier >> hash_shift]; }
        Position& earlier(Position entry) const { return earliers[entry & ring_mask]; }

        std::uint64_t multiplier;  // Its low zeros push the bases past the word out of the product.
        std::uint64_t hash_shift;
        std::uint64_t ring_mask;
        Offset first_entry;
        Position* lasts;
        Position* earliers;
    };

    WordIndex index_for(Offset columns_held) {
        // The table is sparser while it fits in the cache.
        const int least_bits = std::bit_width(static_cast<std::uint64_t>(columns_held / sampling_.stored_step)) + 3;
        const int hash_bits = std::max(least_bits, std::min(least_bits + 2, 15));
        const std::size_t ring_size = std::bit_ceil(static_cast<std::size_t>(columns_held + 1));
        const Offset entries = in_b_.size() + 2 * window_bases;
        if (finder_.first_entry + entries > Offset{UINT32_MAX}) {
            finder_.last_with_hash.clear();
            finder_.first_entry = 1;
        }
        finder_.last_with_hash.resize(std::max(finder_.last_with_hash.size(), std::size_t{1} << hash_bits));
        finder_.earlier_with_hash.resize(std::max(finder_.earlier_with_hash.size(), ring_size));
        return {0x9E3779B97F4A7C15 << (64 - 2 * word_),
                static_cast<std::uint64_t>(64 - hash_bits),
                ring_size - 1,
                std::exchange(finder_.first_entry, finder_.first_entry + entries),
                finder_.last_with_hash.data(),
                finder_.earlier_with_hash.data()};
    }

    // Returns the next column to store. The last few may lie past the range.
    HWY_NOINLINE Offset store_words(const WordIndex index, Range columns) const {
        const std::uint8_t* bytes = pair_.b.byte_of(0);
        const auto step = static_cast<Position>(sampling_.stored_step);
        auto entry = static_cast<Position>(index.first_entry + columns.begin);
        Offset position = in_b_.begin + columns.begin;
        for (const Offset end = in_b_.begin + columns.end; position < end; position += words_a_load * step) {
            std::uint64_t bases = Genome::load(bytes + (position >> 2)) >> 2 * (position & 3);
            HWY_UNROLL(4)
            for (Offset word = 0; word < words_a_load; ++word, bases >>= 2 * step, entry += step)
                index.earlier(entry) = std::exchange(index.last(bases), entry);
        }
        return position - in_b_.begin;
    }

    // A bit for each row, the last the lowest, that says whether its hash has a word other than the alignment's.
    HWY_NOINLINE std::uint64_t rows_that_meet(const WordIndex index, Offset row, Offset rows, Offset to_aligned,
                                              Offset first_column) const {
        const std::uint8_t* bytes = pair_.a.byte_of(0);
        const auto step = static_cast<Position>(sampling_.sought_step);
        const auto too_old = static_cast<Position>(index.first_entry + first_column - 1);
        // In a gap this lies before the block, where it can only cause a needless look at the words.
        auto aligned = static_cast<Position>(index.first_entry + row + to_aligned);
        std::uint64_t met = 0;
        Offset position = in_a_.begin + row;
        for (Offset done = 0; done < rows; done += words_a_load, position += words_a_load * step) {
            std::uint64_t bases = Genome::load(bytes + (position >> 2)) >> 2 * (position & 3);
            HWY_UNROLL(4)
            for (Offset word = 0; word < words_a_load; ++word, bases >>= 2 * step, aligned += step) {
                const Position last = index.last(bases);
                const Position before_aligned = index.earlier(aligned);
                const Position other = last ^ ((last ^ before_aligned) & -static_cast<Position>(last == aligned));
                met += met + static_cast<std::uint64_t>(too_old < other);
            }
        }
        return met >> (-rows & (words_a_load - 1));
    }

    // Returns false where the block proves repetitive.
    bool take_runs_through(const WordIndex& index, Offset row, Offset to_aligned, Offset first_column) {
        const std::uint64_t bases = pair_.a.window(in_a_.begin + row);
        for (Position entry = index.last(bases); entry >= index.first_entry + first_column;
             entry = index.earlier(entry)) {
            if (--steps_left_ < 0) return false;
            const Offset column = entry - index.first_entry;
            const std::uint64_t differences = bases ^ pair_.b.window(in_b_.begin + column);
            if (differences << (64 - 2 * word_) != 0 || column == row + to_aligned || column + word_ > in_b_.size())
                continue;
            // Where the words met a period ago too, the run was taken there.
            const Offset before = matches_before(row, column, sampling_.period());
            const Offset length = before == sampling_.period() ? 0 : before + matches_from(row, column);
            steps_left_ -= length / window_bases;
            if (length >= k_) finder_.other_runs.push_back(run_of(row - before, column - before, length));
        }
        return true;
    }

    Offset matches_from(Offset row, Offset column) {
        const Offset most = std::min(in_a_.size() - row, in_b_.size() - column);
        for (Offset length = 0; length < most; length += window_bases) {
            const BaseFlags flags = pair_.not_matches(in_a_.begin + row + length, in_b_.begin + column + length);
            if (flags != 0) return std::min(most, length + std::countr_zero(flags) / 2);
        }
        return most;
    }

    Offset matches_before(Offset row, Offset column, Offset most) {
        most = std::min({most, row, column});
        for (Offset length = window_bases; length - window_bases < most; length += window_bases) {
            const BaseFlags flags = pair_.not_matches(in_a_.begin + row - length, in_b_.begin + column - length);
            if (flags != 0) return std::min(most, length - (Offset{64} - std::countl_zero(flags) + 1) / 2);
        }
        return most;
    }

    RunFinder& finder_;
    PairReader& pair_;
    const Alignment& block_;
    Offset k_;
    Range in_a_;
    Range in_b_;
    Sampling sampling_;
    Offset word_ = 0;
    Offset steps_left_ = 0;
};

std::optional<Offset> take_runs(RunFinder& finder, const Alignment& block) {
    BlockSearch search(finder, block);
    const Offset least_score = search.take_aligned_runs();
    return search.take_other_runs(least_score) ? std::optional(least_score) : std::nullopt;
}

}  // namespace
}  // namespace lcsk::engine::ani::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine::ani {

HWY_EXPORT(list_stretch_ends);
HWY_EXPORT(take_runs);

std::vector<Match> aligned_runs(const Alignment& block, const Genome& a, const Genome& b, Offset shortest) {
    PairReader pair(a, b);
    std::vector<Position> room;
    std::vector<Match> runs;
    for (const Segment& segment : block.segments) {
        const auto row = static_cast<Position>(segment.a - block.in_a().begin);
        const auto column = static_cast<Position>(segment.b - block.in_b().begin);
        Position begin = 0;
        for (const Position end : HWY_DYNAMIC_DISPATCH(list_stretch_ends)(pair, segment, room)) {
            if (end - begin >= shortest) runs.push_back({row + begin, column + begin, end - begin});
            begin = end + 1;
        }
    }
    return runs;
}

std::optional<RunFinder::Found> RunFinder::find(const Alignment& block) {
    inner_runs.clear();
    other_runs.clear();
    const std::optional<Offset> least_score = HWY_DYNAMIC_DISPATCH(take_runs)(*this, block);
    if (!least_score) return std::nullopt;

    const auto start_of = [](const Match& run) { return std::uint64_t{run.row} << 32 | run.column; };
    std::ranges::sort(other_runs, {}, start_of);
    other_runs.erase(std::ranges::unique(other_runs, {}, start_of).begin(), other_runs.end());
    runs.resize(inner_runs.size() + other_runs.size());
    std::ranges::merge(inner_runs, other_runs, runs.begin(), {}, start_of, start_of);

    Offset most_score = 0;
    Position free_row = 0;
    for (const Match& run : runs) {
        const Position end = run.row + run.length;
        const Position begin = std::min(std::max(free_row, run.row), end);
        const Position count = (end - begin) / static_cast<Position>(k);
        most_score += count;
        if (count > 0) free_row = begin + count * static_cast<Position>(k);
    }
    return Found{runs, *least_score, most_score};
}

}  // namespace lcsk::engine::ani
#endif
