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

Match run_of(Offset row, Offset column, Offset length) {
    return {static_cast<Position>(row), static_cast<Position>(column), static_cast<Position>(length)};
}

// Calls visit(begin, end) for each stretch of the segment between its mismatches, the empty ones included.
template <class Visit>
void for_each_stretch(PairReader& pair, const Segment& segment, Visit visit) {
    Offset begin = 0;
    for (Offset done = 0; segment.mismatches + segment.unknown > 0 && done < segment.length; done += window_bases) {
        BaseFlags flags = pair.not_matches(segment.a + done, segment.b + done) &
                          first_flags(std::min(window_bases, segment.length - done));
        for (; flags != 0; flags &= flags - 1) {
            const Offset end = done + std::countr_zero(flags) / 2;
            visit(std::exchange(begin, end + 1), end);
        }
    }
    visit(begin, segment.length);
}

// So many rows are looked up at a time, with no branch on what they find.
constexpr Offset rows_at_once = 64;

}  // namespace

std::vector<Match> aligned_runs(const Alignment& block, const Genome& a, const Genome& b, Offset shortest) {
    PairReader pair(a, b);
    std::vector<Match> runs;
    for (const Segment& segment : block.segments) {
        for_each_stretch(pair, segment, [&](Offset begin, Offset end) {
            if (end - begin < shortest) return;
            runs.push_back(
                run_of(segment.a + begin - block.in_a().begin, segment.b + begin - block.in_b().begin, end - begin));
        });
    }
    return runs;
}

// The words of B's recent columns, chained by hash. An entry is a column plus 1, and 0 ends a chain.
class RunFinder::WordIndex {
public:
    WordIndex(RunFinder& finder, Offset word, Offset step, Offset columns_held)
        : multiplier_(0x9E3779B97F4A7C15 << (64 - 2 * word)),
          hash_shift_(61 - std::bit_width(static_cast<std::uint64_t>(columns_held / step + 2))),
          ring_mask_(std::bit_ceil(static_cast<std::uint64_t>(columns_held + 1)) - 1) {
        finder.last_with_hash_.assign(std::size_t{1} << (64 - hash_shift_), 0);
        finder.earlier_with_hash_.resize(ring_mask_ + 1);
        last_ = finder.last_with_hash_.data();
        earlier_ = finder.earlier_with_hash_.data();
    }

    Position& last(std::uint64_t bases) const { return last_[bases * multiplier_ >> hash_shift_]; }
    Position& earlier(Offset entry) const { return earlier_[entry & ring_mask_]; }

private:
    std::uint64_t multiplier_;  // Its low zeros push the bases past the word out of the product.
    std::uint64_t hash_shift_;
    std::uint64_t ring_mask_;
    Position* last_;
    Position* earlier_;
};

Offset RunFinder::matches_from(Offset row, Offset column) {
    const Offset most = std::min(in_a_.size() - row, in_b_.size() - column);
    for (Offset length = 0; length < most; length += window_bases) {
        const BaseFlags flags = pair_.not_matches(in_a_.begin + row + length, in_b_.begin + column + length);
        if (flags != 0) return std::min(most, length + std::countr_zero(flags) / 2);
    }
    return most;
}

Offset RunFinder::matches_before(Offset row, Offset column, Offset most) {
    most = std::min({most, row, column});
    for (Offset length = window_bases; length - window_bases < most; length += window_bases) {
        const BaseFlags flags = pair_.not_matches(in_a_.begin + row - length, in_b_.begin + column - length);
        if (flags != 0) return std::min(most, length - (Offset{64} - std::countl_zero(flags) + 1) / 2);
    }
    return most;
}

// Takes every run that shares a base with a segment, and returns the score of the segments' own stretches.
Offset RunFinder::take_aligned_runs(const Alignment& block) {
    Position score = 0;
    for (const Segment& segment : block.segments) {
        const Offset row = segment.a - in_a_.begin;
        const Offset column = segment.b - in_b_.begin;
        for_each_stretch(pair_, segment, [&](Offset begin, Offset end) {
            score += static_cast<Position>(end - begin) / static_cast<Position>(k_);
            const bool is_inner = begin > 0 && end < segment.length;
            if (begin == 0) begin -= matches_before(row, column, INT64_MAX);
            if (end == segment.length) end += matches_from(row + end, column + end);
            if (end - begin < k_) return;
            (is_inner ? inner_runs_ : other_runs_).push_back(run_of(row + begin, column + begin, end - begin));
        });
    }
    return score;
}

bool RunFinder::take_other_runs(const Alignment& block, Offset least_score) {
    // A chain that strays further from the corners' diagonals has no room for that many k-strings.
    const Offset most_behind = in_a_.size() - k_ * least_score;
    const Offset most_ahead = in_b_.size() - k_ * least_score;
    const Offset band = std::min(most_behind + most_ahead + 1, in_b_.size());

    // The word is long enough that few look-ups find it by chance.
    const Offset shortest_word = (std::bit_width(static_cast<std::uint64_t>(band)) + 5) / 2;
    if (shortest_word > k_) return false;
    const Sampling sampling = sampling_within(k_ - shortest_word + 1);
    const Offset period = sampling.period();
    const Offset word = std::min(k_ - period + 1, window_bases);
    const WordIndex index(*this, word, sampling.stored_step,
                          band + rows_at_once * sampling.sought_step + 2 * window_bases);

    const Offset window_starts = window_bases - word + 1;
    Offset steps_left = 2 * in_a_.size() + 1000;
    auto segment = block.segments.begin();
    for (Offset row = 0, column = 0; row + word <= in_a_.size();) {
        while (segment->a_end() <= in_a_.begin + row) ++segment;
        const bool is_in_gap = in_a_.begin + row < segment->a;
        const Offset end_row = std::min({row + rows_at_once * sampling.sought_step, in_a_.size() - word + 1,
                                         (is_in_gap ? segment->a : segment->a_end()) - in_a_.begin});
        // A row plus this is the entry that the alignment pairs it with. In a gap it gives one that cannot be.
        const Offset to_aligned = is_in_gap ? -end_row : segment->b - in_b_.begin - (segment->a - in_a_.begin) + 1;
        const Offset first_column = std::max<Offset>(row - most_behind, 0);

        for (const Offset end = std::min(end_row + most_ahead, in_b_.size() - word + 1); column < end;) {
            std::uint64_t bases = pair_.b.window(in_b_.begin + column);
            for (const Offset stop = column + window_starts; column < stop; column += sampling.stored_step) {
                index.earlier(column + 1) = std::exchange(index.last(bases), static_cast<Position>(column + 1));
                bases >>= 2 * sampling.stored_step;
            }
        }
        // The lowest bit is for the last row, and says whether it meets a word other than the alignment's.
        std::uint64_t met = 0;
        while (row < end_row) {
            std::uint64_t bases = pair_.a.window(in_a_.begin + row);
            for (const Offset stop = std::min(end_row, row + window_starts); row < stop; row += sampling.sought_step) {
                const Offset last = index.last(bases);
                const auto is_aligned = -static_cast<Offset>(last == row + to_aligned);
                const Offset other = last ^ ((last ^ index.earlier(row + to_aligned)) & is_aligned);
                met = 2 * met + (other > first_column ? 1 : 0);
                bases >>= 2 * sampling.sought_step;
            }
        }
        for (; met != 0; met &= met - 1) {
            const Offset met_row = row - (std::countr_zero(met) + 1) * sampling.sought_step;
            const std::uint64_t bases = pair_.a.window(in_a_.begin + met_row);
            for (Offset entry = index.last(bases); entry > first_column; entry = index.earlier(entry)) {
                if (--steps_left < 0) return false;
                const std::uint64_t differences = bases ^ pair_.b.window(in_b_.begin + entry - 1);
                if (differences << (64 - 2 * word) != 0 || entry == met_row + to_aligned) continue;
                // The last few entries may lie past the block.
                if (entry + word > in_b_.size() + 1) continue;
                // Where the words met a period ago too, the run was taken there.
                const Offset before = matches_before(met_row, entry - 1, period);
                const Offset length = before == period ? 0 : before + matches_from(met_row, entry - 1);
                steps_left -= length / window_bases;
                if (length >= k_) other_runs_.push_back(run_of(met_row - before, entry - 1 - before, length));
            }
        }
    }
    return true;
}

std::optional<RunFinder::Found> RunFinder::find(const Alignment& block) {
    in_a_ = block.in_a();
    in_b_ = block.in_b();
    inner_runs_.clear();
    other_runs_.clear();
    const Offset least_score = take_aligned_runs(block);
    if (!take_other_runs(block, least_score)) return std::nullopt;

    const auto start_of = [](const Match& run) { return std::pair(run.row, run.column); };
    std::ranges::sort(other_runs_, {}, start_of);
    other_runs_.erase(std::ranges::unique(other_runs_, {}, start_of).begin(), other_runs_.end());
    runs_.resize(inner_runs_.size() + other_runs_.size());
    std::ranges::merge(inner_runs_, other_runs_, runs_.begin(), {}, start_of, start_of);
    return Found{runs_, least_score};
}

}  // namespace lcsk::engine::ani
