#include "engine/ani/aligner.hpp"

#include <algorithm>

namespace lcsk::engine::ani {
namespace {

using tuning::recent_bases;
using tuning::sure_matches;

Offset last_flagged(BaseFlags flags) {
    return (std::bit_width(flags) - 1) / 2;
}

}  // namespace

Aligner::Aligner(const Genome& a, const Genome& b, const Sensitivity& sensitivity, const Stop& stop)
    : pair_(a, b), stop_(stop), sensitivity_(sensitivity) {}

Alignment Aligner::align(Offset a, Offset b, Range in_a, Range in_b) {
    if (!band_) band_ = std::make_unique<Band>();
    const Range before_a = pair_.a.mirrored({in_a.begin, a});
    const Range before_b = pair_.b.mirrored({in_b.begin, b});
    segments_.assign(1, {before_a.begin, before_b.begin});
    extend(before_a, before_b);
    const bool was_short = recent_differences().length < recent_bases;
    mirror(segments_, pair_.a, pair_.b);
    // The first way may have begun with a gap, or the second may, and an empty segment then marks the start.
    extend({a, in_a.end}, {b, in_b.end});
    // Only now is it known how close the sequences are at the first end.
    if (was_short) {
        mirror(segments_, pair_.a, pair_.b);
        finish(before_a.end, before_b.end);
        mirror(segments_, pair_.a, pair_.b);
    }

    Alignment alignment;
    alignment.segments.reserve(segments_.size());
    for (const Segment& segment : segments_) {
        if (segment.length == 0) continue;
        Segment* last = alignment.segments.empty() ? nullptr : &alignment.segments.back();
        if (last != nullptr && segment.a - last->a == segment.b - last->b) {
            *last = counted(pair_, last->a, last->b, segment.a_end() - last->a);
        } else {
            alignment.segments.push_back(segment);
        }
    }
    alignment.counts = count_columns(alignment.segments, pair_.a, pair_.b);
    return alignment;
}

// The last segment ends at the ranges' beginnings.
void Aligner::extend(Range in_a, Range in_b) {
    for (Band::Next next = Band::Next::diagonal; next != Band::Next::end;) {
        stop_.check();
        Segment& last = segments_.back();
        const Offset settled = last.length;
        const bool is_distant = follow_diagonal(in_a.end, in_b.end);
        const Offset room = std::min(in_a.end - last.a_end(), in_b.end - last.b_end());
        if (is_distant) {
            resize_last(length_at_peak(settled, last.length + room));
        } else {
            const Offset matches_ahead =
                std::min(Offset{std::countr_zero(pair_.mismatches(last.a_end(), last.b_end())) / 2}, room);
            resize_last(length_ending_in_matches(last.length + std::min(matches_ahead, window_bases), settled));
        }
        const Offset a = last.a_end();
        const Offset b = last.b_end();
        if (a == in_a.end || b == in_b.end) break;
        bool wide = sensitivity_.at(pair_.a, a).scoring.most_hopeful_mismatches >= window_bases;
        if (flag_count(pair_.mismatches(a - window_bases, b - window_bases)) <= tuning::most_mismatches_by_lone_gap ||
            !is_distant) {
            const Shift shift = best_shift(pair_, a, b);
            if (take_lone_gap(shift, in_a.end, in_b.end)) continue;
            wide = wide || (shift.mismatches <= tuning::most_distant_mismatches &&
                            shift.in_a + shift.in_b >= tuning::least_wide_shift);
        }
        next = take_band(in_a, in_b, is_distant, wide);
        if (next == Band::Next::wide_band) next = take_band(in_a, in_b, is_distant, true);
    }
    finish(in_a.end, in_b.end);
}

Band::Next Aligner::take_band(Range in_a, Range in_b, bool is_distant, bool wide) {
    const Offset a = segments_.back().a_end();
    const Offset b = segments_.back().b_end();
    const Scoring& scoring = sensitivity_.at(pair_.a, a).scoring;
    const Band::Outcome outcome =
        band_->fill(pair_, {a, in_a.end}, {b, in_b.end}, scoring,
                    {wide, deepest_drop(scoring),
                     is_distant ? tuning::most_mismatches_to_leave_distant : tuning::most_mismatches_to_leave_close});
    band_->trace(outcome.best, traced_);
    for (auto segment = traced_.rbegin(); segment != traced_.rend(); ++segment) {
        // The band has placed its later gaps as well as can be.
        if (segment - traced_.rbegin() < 2) {
            append(a + segment->a, b + segment->b, segment->length);
        } else {
            segments_.push_back(counted(pair_, a + segment->a, b + segment->b, segment->length));
        }
    }
    return traced_.empty() && outcome.next == Band::Next::diagonal ? Band::Next::end : outcome.next;
}

// Returns whether the sequences are distant here.
bool Aligner::follow_diagonal(Offset a_end, Offset b_end) {
    const Offset least_percent = sensitivity_.at(pair_.a, segments_.back().a_end()).scoring.least_distant_percent;
    const auto is_distant = [&] {
        // A few differences in a short alignment prove nothing.
        const Segment recent = recent_differences();
        return 100 * Offset{recent.mismatches} >= least_percent * (recent.length + recent_bases / 3);
    };
    if (!is_distant()) {
        follow_close_diagonal(pair_, segments_.back(), a_end, b_end);
        if (!is_distant()) return false;
    }
    follow_distant_diagonal(pair_, segments_.back(), a_end, b_end);
    return true;
}

// Gaps are counted as mismatches.
Segment Aligner::recent_differences() const {
    Segment recent;
    for (auto segment = segments_.rbegin(); segment != segments_.rend() && recent.length < recent_bases; ++segment) {
        recent.length += segment->length + 1;
        recent.mismatches += segment->mismatches + 1;
    }
    return recent;
}

// The X-drop grows with the square of the recent differences, up to one in five.
int Aligner::deepest_drop(const Scoring& scoring) const {
    const Segment recent = recent_differences();
    const Offset percent = std::min<Offset>(500 * Offset{recent.mismatches} / recent.length, 100);
    const Offset rise = scoring.drop_if_distant - scoring.drop_if_equal;
    return scoring.drop_if_equal + static_cast<int>(rise * percent * percent / 10'000);
}

void Aligner::resize_last(Offset length) {
    Segment& last = segments_.back();
    if (length == last.length) return;
    const Offset kept = std::min(length, last.length);
    const Segment change = counted(pair_, last.a + kept, last.b + kept, std::abs(length - last.length));
    last.mismatches = length > kept ? last.mismatches + change.mismatches : last.mismatches - change.mismatches;
    last.unknown = length > kept ? last.unknown + change.unknown : last.unknown - change.unknown;
    last.length = length;
}

// The greatest length up to the given one at which the last segment ends in sure matches. Two windows back it stops
// looking, since mismatches there belong to the alignment however close they lie.
Offset Aligner::length_ending_in_matches(Offset length, Offset shortest) {
    const Segment& last = segments_.back();
    for (shortest = std::max(shortest, length - 2 * window_bases); length > shortest;) {
        const Offset start = length - sure_matches;
        const BaseFlags behind = pair_.mismatches(last.a + start, last.b + start) & first_flags(sure_matches);
        if (behind == 0) break;
        length = std::max(shortest, start + std::countr_zero(behind) / 2);
    }
    return length;
}

// The length, within a window of the last segment's own, at which it has the most matches less three for each mismatch.
Offset Aligner::length_at_peak(Offset shortest, Offset longest) {
    const Segment& last = segments_.back();
    const Offset first = std::max(shortest, last.length - window_bases);
    const Offset end = std::min(longest, last.length + window_bases);
    // The score is in the high bits of a rank, and the length in the low.
    Offset best = 0;
    Offset penalty = 0;
    for (Offset start = first; start < end; start += window_bases) {
        const auto rank_at = [&](Offset base) { return (start - first + base) * 257 - penalty; };
        const Offset size = std::min(window_bases, end - start);
        for (BaseFlags flags = pair_.mismatches(last.a + start, last.b + start) & first_flags(size); flags != 0;
             flags &= flags - 1) {
            best = std::max(best, rank_at(std::countr_zero(flags) / 2));
            penalty += 4 * 256;
        }
        best = std::max(best, rank_at(size));
    }
    return first + best % 256;
}

// Most indels stand alone. Where one is followed at once by a good window that pays for it, the band would find no
// better.
bool Aligner::take_lone_gap(Shift shift, Offset a_end, Offset b_end) {
    const Offset a = segments_.back().a_end();
    const Offset b = segments_.back().b_end();
    const Offset gap = shift.in_a + shift.in_b;
    if (gap == 0 || shift.mismatches > tuning::most_mismatches_by_lone_gap) return false;
    if (std::min(a_end - a - shift.in_a, b_end - b - shift.in_b) < window_bases) return false;
    const Scoring& scoring = sensitivity_.at(pair_.a, a).scoring;
    const Offset gain = scoring.match * window_bases - (scoring.match + scoring.mismatch) * shift.mismatches;
    if (gain <= scoring.gap_opening + scoring.gap_extension * gap) return false;
    // In a tandem repeat the old diagonal may be nearly as good.
    if (flag_count(pair_.mismatches(a, b)) < shift.mismatches + tuning::most_close_mismatches) return false;
    const BaseFlags flags = pair_.not_matches(a + shift.in_a, b + shift.in_b);
    if (flag_count(flags) != shift.mismatches || (flags & first_flags(sure_matches)) != 0) return false;
    append(a + shift.in_a, b + shift.in_b, window_bases);
    return true;
}

void Aligner::append(Offset a, Offset b, Offset length) {
    const Segment& last = segments_.back();
    if (a - last.a == b - last.b) return resize_last(a + length - last.a);
    const bool could_be_better = last.mismatches > 0;
    segments_.push_back(counted(pair_, a, b, length));
    if (could_be_better) move_last_gap_back();
}

// In a tandem repeat the old diagonal matches nearly as well as the new one, so an indel shows only at the repeat's
// end. This moves the gap back to where it leaves the fewest mismatches.
void Aligner::move_last_gap_back() {
    const Segment after = segments_.back();
    const Segment before = segments_.end()[-2];
    int saved = 0;
    int most_saved = 0;
    Offset best_move = 0;
    for (Offset done = window_bases; saved > most_saved - 4 && done - window_bases < before.length - 1;
         done += window_bases) {
        const BaseFlags old_ones = pair_.mismatches(before.a_end() - done, before.b_end() - done);
        const BaseFlags new_ones = pair_.mismatches(after.a - done, after.b - done);
        if ((old_ones & ~new_ones) == 0) {
            saved -= flag_count(new_ones & ~old_ones);
            continue;
        }
        for (BaseFlags flags = old_ones ^ new_ones; flags != 0 && saved > most_saved - 4;) {
            const Offset base = last_flagged(flags);
            flags &= first_flags(base);
            saved += (old_ones >> 2 * base & 1) != 0 ? 1 : -1;
            if (saved <= most_saved || done - base >= before.length) continue;
            most_saved = saved;
            best_move = done - base;
        }
    }
    if (best_move == 0) return;
    segments_.pop_back();
    resize_last(before.length - best_move);
    segments_.push_back(counted(pair_, after.a - best_move, after.b - best_move, after.length + best_move));
}

// Between close sequences, a difference with only a few matches after it more likely lies past the end than before it.
void Aligner::trim_to_sure_matches() {
    while (segments_.size() > 1 && segments_.back().length < 2 * sure_matches) segments_.pop_back();
    resize_last(length_ending_in_matches(segments_.back().length, 0));
}

void Aligner::finish(Offset a_end, Offset b_end) {
    const Offset room = std::min(a_end - segments_.back().a_end(), b_end - segments_.back().b_end());
    // An alignment that comes this near to the end of a record reaches it, so that a SNP in the last bases counts.
    if (room <= sure_matches &&
        counted(pair_, segments_.back().a_end(), segments_.back().b_end(), room).mismatches <= 1) {
        resize_last(segments_.back().length + room);
    } else if (const Segment recent = recent_differences(); 100 * recent.mismatches < recent.length) {
        trim_to_sure_matches();
    }
    const Segment& last = segments_.back();
    while (last.unknown > 0 && (pair_.unknown(last.a_end() - 1, last.b_end() - 1) & 1) != 0)
        resize_last(last.length - 1);
}

}  // namespace lcsk::engine::ani
