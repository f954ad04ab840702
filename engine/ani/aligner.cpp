#include "engine/ani/aligner.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>

#include "engine/ani/collinear.hpp"

namespace lcsk::engine::ani {
namespace {

// An extension is aligned in pieces, each with a band around the place where the one before did best.
constexpr Position extension_piece = 384;
constexpr std::ptrdiff_t extension_lanes = 32;

// A gap up to this long is taken as homologous on the word of its two anchors, as its identity says too little.
constexpr std::ptrdiff_t longest_trusted_gap = 100;

// Between ranges of one length, the only other choice has two gaps and a pair of bases fewer.
constexpr std::int64_t mismatches_cheaper_than_gaps =
    (2 * (gap_opening + gap_extension) + match_gain) / (match_gain + mismatch_cost);

Position size_of(Stretch range) {
    return range.end - range.begin;
}

Stretch first_part(Stretch range, Position size, Aligner::Direction direction) {
    size = std::min(size, size_of(range));
    return direction == Aligner::Direction::forward ? Stretch{range.begin, range.begin + size}
                                                    : Stretch{range.end - size, range.end};
}

void drop_first(Stretch& range, Position size, Aligner::Direction direction) {
    direction == Aligner::Direction::forward ? range.begin += size : range.end -= size;
}

// One base to each Score, four at a time: a multiplication moves each pair of bits to its own 16.
void unpack(const Packed& packed, Stretch range, bool reversed, Score filler, Buffer<Score>& bases) {
    const std::size_t size = size_of(range);
    if (bases.size() < size + 2 * Band::padding) bases.resize(size + 2 * Band::padding, filler);
    Score* first = &bases[Band::padding];
    for (std::size_t done = 0; done < size; done += 32) {
        std::uint64_t word = packed.word(range.begin + done);
        for (std::size_t part = 0; part < 32; part += 4, word >>= 8) {
            const std::uint64_t four = (word & 0xFF) * 0x0000040010004001 & 0x0003000300030003;
            std::memcpy(first + done + part, &four, sizeof four);
        }
    }
    if (reversed) std::reverse(first, first + size);
    std::fill_n(first + size, Band::padding, filler);
}

}  // namespace

std::optional<Tally> Aligner::bridge(Stretch rows, Stretch columns) {
    const std::ptrdiff_t height = size_of(rows);
    const std::ptrdiff_t width = size_of(columns);
    const std::ptrdiff_t drift = std::abs(width - height);
    const std::ptrdiff_t shorter = std::min(height, width);
    if (drift > longest_indel || shorter > longest_gap) return std::nullopt;

    if (drift == 0) {
        const std::int64_t mismatches = count_mismatches(rows.begin, columns.begin, size_of(rows));
        if (mismatches <= mismatches_cheaper_than_gaps) return Tally{height - mismatches, height};
    } else if (shorter == 0) {
        return Tally{0, drift};
    }

    // The band lies evenly around both corners, with more room for a longer gap to wander.
    const std::ptrdiff_t diagonals = drift + 2 * std::min<std::ptrdiff_t>(8 + shorter / 16, 30);
    band_.lanes = (diagonals / 2 / Band::lane_multiple + 1) * Band::lane_multiple;
    band_.origin_lane = band_.lanes / 2 - (width - height) / 4;
    load(rows, columns, Direction::forward);
    if (fill_band(band_).fell) return std::nullopt;
    const Trace traced = trace(height, width);
    if (traced.fall > deepest_fall || (shorter > longest_trusted_gap && traced.tally.homology() < 0))
        return std::nullopt;
    return traced.tally;
}

Aligner::Extension Aligner::extend(Stretch rows, Stretch columns, Direction direction) {
    Extension total;
    const auto add = [&](const Extension& part) {
        total.rows += part.rows;
        total.columns += part.columns;
        total.tally += part.tally;
        drop_first(rows, part.rows, direction);
        drop_first(columns, part.columns, direction);
    };
    for (bool going = true; going;) {
        const Position room = std::min(size_of(rows), size_of(columns));
        const auto equal =
            static_cast<Position>(direction == Direction::forward ? equal_after(a_, rows.begin, b_, columns.begin, room)
                                                                  : equal_before(a_, rows.end, b_, columns.end, room));
        add({equal, equal, Tally::exact(equal)});
        if (equal == room) break;

        const Position piece = std::min<Position>(extension_piece, room - equal + extension_lanes);
        band_.lanes = extension_lanes;
        band_.origin_lane = extension_lanes / 2;
        load(first_part(rows, piece, direction), first_part(columns, piece, direction), direction);
        const BandOutcome outcome = fill_band(band_);
        const Extension part = trace_best(outcome).best_part;
        add(part);
        // The band may have been what stopped it, so it goes on for as long as it gains.
        going = piece == extension_piece && part.tally.columns > 0;
    }
    return total;
}

// Counts no further than matters.
std::int64_t Aligner::count_mismatches(Position row, Position column, Position length) const {
    std::int64_t count = 0;
    for (Position done = 0; done < length; done += 32) {
        std::uint64_t differences = a_.word(row + done) ^ b_.word(column + done);
        differences = (differences | differences >> 1) & 0x5555555555555555;
        if (length - done < 32) differences &= (std::uint64_t{1} << 2 * (length - done)) - 1;
        for (; differences != 0; differences &= differences - 1) {
            if (++count > mismatches_cheaper_than_gaps) return count;
        }
    }
    return count;
}

void Aligner::load(Stretch rows, Stretch columns, Direction direction) {
    stop_.check();
    band_.rows = size_of(rows);
    band_.columns = size_of(columns);
    unpack(a_, rows, direction == Direction::forward, -1, band_.a_reversed);
    unpack(b_, columns, direction == Direction::backward, -2, band_.b);
}

// Cells past the end of either range only lose, so the first that holds the best score lies within both.
Aligner::Trace Aligner::trace_best(const BandOutcome& outcome) const {
    const Score* window = band_.step_cells(outcome.best_window);
    const std::ptrdiff_t place = std::find(window, band_.cells.data() + band_.cells.size(), outcome.best) - window;
    const std::ptrdiff_t step = outcome.best_window + place / band_.lanes;
    const std::ptrdiff_t i = band_.row_of(step, place % band_.lanes);
    return trace(i, step - i);
}

// Of equal choices it takes a pair of bases before a gap. Gaps are rare, so their lengths are searched for, not stored.
Aligner::Trace Aligner::trace(std::ptrdiff_t i, std::ptrdiff_t j) const {
    int score = band_.at(i, j);
    Trace result{{}, 0, {static_cast<Position>(i), static_cast<Position>(j), {}}};
    Tally worst_tail;
    int lowest_ahead = score;
    while (i + j > 0) {
        const bool equal = band_.base_a(i) == band_.base_b(j);
        const int before_pair = score - (equal ? match_gain : -mismatch_cost);
        if (band_.at(i - 1, j - 1) == before_pair) {
            --i;
            --j;
            score = before_pair;
            result.tally.matches += equal ? 1 : 0;
            ++result.tally.columns;
        } else {
            std::ptrdiff_t length = 1;
            score += gap_opening + gap_extension;
            for (; band_.at(i - length, j) != score && band_.at(i, j - length) != score; ++length)
                score += gap_extension;
            (band_.at(i - length, j) == score ? i : j) -= length;
            result.tally.columns += length;
        }
        lowest_ahead = std::min(lowest_ahead, score);
        result.fall = std::max(result.fall, score - lowest_ahead);
        if (result.tally.homology() <= worst_tail.homology()) {
            worst_tail = result.tally;
            result.best_part = {static_cast<Position>(i), static_cast<Position>(j), {}};
        }
    }
    result.best_part.tally = {result.tally.matches - worst_tail.matches, result.tally.columns - worst_tail.columns};
    return result;
}

}  // namespace lcsk::engine::ani
