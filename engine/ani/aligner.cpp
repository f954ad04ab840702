#include "engine/ani/aligner.hpp"

#include <algorithm>

#include "engine/ani/diagonal.hpp"

namespace lcsk::engine::ani {
namespace {

// Chance seldom gives this many matches in a row on a wrong diagonal.
constexpr Offset sure_matches = 8;

// The last segments that have this many bases show how close the sequences are at an end.
constexpr Offset recent_bases = 300;

Offset last_flagged(BaseFlags flags) {
    return (std::bit_width(flags) - 1) / 2;
}

}  // namespace

Aligner::Aligner(const Genome& a, const Genome& b, const Scoring& scoring, const Stop& stop)
    : pair_(a, b), stop_(stop), scoring_(scoring) {}

Alignment Aligner::align(Offset a, Offset b, Range in_a, Range in_b) {
    if (!band_) band_ = std::make_unique<Band>(scoring_);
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
    for (bool goes_on = true; goes_on;) {
        stop_.check();
        Segment& last = segments_.back();
        const Offset settled = last.length;
        follow_diagonal(pair_, last, in_a.end, in_b.end);
        const Offset matches_ahead =
            std::min({Offset{std::countr_zero(pair_.mismatches(last.a_end(), last.b_end())) / 2}, window_bases,
                      in_a.end - last.a_end(), in_b.end - last.b_end()});
        resize_last(length_ending_in_matches(last.length + matches_ahead, settled));
        const Offset a = last.a_end();
        const Offset b = last.b_end();
        if (a == in_a.end || b == in_b.end) break;
        if (take_short_indel(in_a.end, in_b.end)) continue;

        const Band::Outcome outcome = band_->fill(pair_, {a, in_a.end}, {b, in_b.end}, deepest_fall());
        band_->trace(outcome.best, traced_);
        for (auto segment = traced_.rbegin(); segment != traced_.rend(); ++segment) {
            append(a + segment->a, b + segment->b, segment->length);
        }
        goes_on = outcome.goes_on && !traced_.empty();
    }
    finish(in_a.end, in_b.end);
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

// It grows with the square of the recent differences, up to one in five.
int Aligner::deepest_fall() const {
    const Segment recent = recent_differences();
    const Offset percent = std::min<Offset>(500 * Offset{recent.mismatches} / recent.length, 100);
    const Offset rise = scoring_.fall_if_distant - scoring_.fall_if_equal;
    return scoring_.fall_if_equal + static_cast<int>(rise * percent * percent / 10'000);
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

// Most indels are short and stand alone. Where a whole window matches after one, no other alignment can be better.
bool Aligner::take_short_indel(Offset a_end, Offset b_end) {
    constexpr Offset longest = 4;
    const Offset a = segments_.back().a_end();
    const Offset b = segments_.back().b_end();
    if (std::min(a_end - a, b_end - b) < longest + window_bases) return false;
    const std::uint64_t a_bases = pair_.a.word(a);
    const std::uint64_t b_bases = pair_.b.word(b);
    if (flag_count(differing(a_bases, b_bases)) <= most_window_mismatches) return false;
    for (Offset length = 1; length <= longest; ++length) {
        const bool in_a = differing(a_bases >> 2 * length, b_bases) == 0;
        if (!in_a && differing(a_bases, b_bases >> 2 * length) != 0) continue;
        append(in_a ? a + length : a, in_a ? b : b + length, window_bases);
        return true;
    }
    return false;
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
    Offset best_shift = 0;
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
            best_shift = done - base;
        }
    }
    if (best_shift == 0) return;
    segments_.pop_back();
    resize_last(before.length - best_shift);
    segments_.push_back(counted(pair_, after.a - best_shift, after.b - best_shift, after.length + best_shift));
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
