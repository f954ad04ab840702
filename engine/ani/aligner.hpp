// Grows an alignment both ways from a pair of positions. It follows the diagonal while mismatches are few, steps over
// a lone indel, and fills a band of the alignment table only where differences crowd.
#pragma once

#include <memory>

#include "engine/ani/band.hpp"
#include "engine/ani/diagonal.hpp"
#include "engine/ani/sensitivity.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine::ani {

class Aligner {
public:
    Aligner(const Genome& a, const Genome& b, const Sensitivity& sensitivity, const Stop& stop);

    // The ranges hold the positions, and each lies within one record. The alignment may have no segment.
    Alignment align(Offset a, Offset b, Range in_a, Range in_b);

private:
    void extend(Range in_a, Range in_b);
    Segment recent_differences() const;
    int deepest_drop(const Scoring& scoring) const;
    bool follow_diagonal(Offset a_end, Offset b_end);
    void resize_last(Offset length);
    Offset length_ending_in_matches(Offset length, Offset shortest);
    Offset length_at_peak(Offset shortest, Offset longest);
    bool take_lone_gap(Shift shift, Offset a_end, Offset b_end);
    Band::Next take_band(Range in_a, Range in_b, bool is_distant, bool wide);
    void append(Offset a, Offset b, Offset length);
    void move_last_gap_back();
    void trim_to_sure_matches();
    void finish(Offset a_end, Offset b_end);

    PairReader pair_;
    const Stop& stop_;
    const Sensitivity& sensitivity_;
    std::unique_ptr<Band> band_;
    std::vector<Segment> segments_;
    std::vector<Segment> traced_;
};

}  // namespace lcsk::engine::ani
