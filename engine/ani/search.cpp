// A pass reads the parts of one genome that are not yet aligned, looks their markers up in the other, and grows an
// alignment from each that is found. Whatever an alignment covers is never looked up, so a related pair costs little
// more than reading it once.
#include "engine/ani/search.hpp"

#include <algorithm>

#include "engine/ani/aligner.hpp"
#include "engine/ani/base_set.hpp"
#include "engine/core/workers.hpp"

namespace lcsk::engine::ani {
namespace {

constexpr Offset longest_small_genome = 500'000;

// A longer genome is read in sections, which threads can share. No alignment crosses from one into the next.
constexpr Offset longest_undivided_genome = Offset{1} << 24;
constexpr Offset section_bases = Offset{1} << 22;

// An alignment may run this far into what is already aligned, which lets it compete for a whole operon or transposon.
// Without a limit, the same long alignment could be found again from each of its ends.
constexpr Offset longest_overlap = 8000;

struct Pass {
    const MarkerTable& read;
    const MarkerTable& searched;
    int halvings = 0;     // The markers that are looked up are thinned this many times by half.
    bool sample = false;  // Only markers that each genome has once are used, and only some of them.
};

class SectionReader {
public:
    SectionReader(const Pass& pass, const Sensitivity& sensitivity, Strand strand, const Stop& stop)
        : pass_(pass),
          read_(pass.read.genome()),
          searched_(pass.searched.genome()),
          scheme_{pass.searched.scheme().weight, std::min(pass.searched.scheme().sparse_bits + pass.halvings, 6)},
          sensitivity_(sensitivity),
          strand_(strand),
          stop_(stop),
          aligner_(read_, searched_, sensitivity.scoring, stop) {}

    void read(Range section, const BaseSet& aligned) {
        std::vector<Range> unaligned;
        aligned.find_missing(section, unaligned);
        next_ = aligned_end_ = section.begin;
        constexpr Offset first_step = 256;
        const Offset skipped = pass_.sample ? std::min<Offset>(read_.size() / 1000, 2000) : 0;
        for (const Range& range : unaligned) {
            next_ = std::max(next_, range.begin);
            aligned_end_ = std::max(aligned_end_, range.begin);
            // A seed may reach into the alignment ahead by less than half its span.
            const Offset end = range.end - scheme_.span() / 2;
            // In a close pair the first marker or two start the next alignment, and the others would be wasted.
            for (Offset step = first_step; next_ < end;) {
                stop_.check();
                const Range positions{next_, std::min(end, next_ + step)};
                pass_.searched.look_up(read_, list_markers(read_, scheme_, positions, batch_),
                                       sensitivity_.least_flank_matches, seeds_);
                Offset marker = -1;
                for (const SharedSeed& seed : seeds_) {
                    if (seed.position < next_ && seed.position != marker) continue;
                    marker = seed.position;
                    align(seed, {std::max(section.begin, aligned_end_ - longest_overlap),
                                 std::min(section.end, range.end + longest_overlap)});
                }
                if (next_ > positions.begin)
                    step = first_step;
                else if (pass_.sample)
                    next_ = positions.end + skipped;
                else
                    step = std::min(4 * step, batch_bases);
                next_ = std::max(next_, positions.end);
            }
        }
    }

    std::vector<Alignment> found;
    bool met_repeats = false;

private:
    void align(const SharedSeed& seed, Range allowed) {
        if (pass_.sample && (!seed.only_copy || pass_.read.is_repeated(seed.position))) {
            met_repeats = true;
            return;
        }
        const Offset position = seed.position + scheme_.span() / 2;
        const Offset copy = seed.copy + scheme_.span() / 2;
        if (strand_ == Strand::forward &&
            read_.in_input({position, position + 1}).strand != searched_.in_input({copy, copy + 1}).strand) {
            return;
        }
        const Range record = read_.record_around(position);
        allowed = {std::max(allowed.begin, record.begin), std::min(allowed.end, record.end)};
        Alignment alignment = aligner_.align(position, copy, allowed, searched_.record_around(copy));
        if (alignment.segments.empty()) return;
        const Offset end = alignment.in_a().end;
        if (alignment.counts.score(sensitivity_.scoring) < sensitivity_.least_score) {
            // The next few markers would only find the same again.
            next_ = std::max(next_, end - scheme_.span());
            return;
        }
        next_ = std::max(next_, end - scheme_.span() / 2);
        aligned_end_ = std::max(aligned_end_, end);
        found.push_back(std::move(alignment));
    }

    const Pass& pass_;
    const Genome& read_;
    const Genome& searched_;
    MarkerScheme scheme_;
    const Sensitivity& sensitivity_;
    Strand strand_;
    const Stop& stop_;
    Aligner aligner_;
    MarkerBatch batch_;
    std::vector<SharedSeed> seeds_;
    Offset next_ = 0;  // The first position that is still to be looked up.
    Offset aligned_end_ = 0;
};

class Search {
public:
    Search(const Genome& a, const Genome& b, const Sensitivity& sensitivity, Strand strand, const Stop& stop)
        : a_(a), b_(b), aligned_a_(a), aligned_b_(b), sensitivity_(sensitivity), strand_(strand), stop_(stop) {}

    void run(const Pass& pass) {
        const bool reads_a = &pass.read.genome() == &a_;
        const Offset length = pass.read.genome().size();
        const Offset step = length > longest_undivided_genome ? section_bases : length;
        std::vector<std::vector<Alignment>> found((length + step - 1) / step);
        const auto read_section = [&](std::size_t index, NoScratch& /*unused*/) {
            const Offset begin = static_cast<Offset>(index) * step;
            SectionReader reader(pass, sensitivity_, strand_, stop_);
            reader.read({begin, std::min(length, begin + step)}, reads_a ? aligned_a_ : aligned_b_);
            found[index] = std::move(reader.found);
            if (reader.met_repeats) met_repeats = true;
        };
        share_out(found.size(), thread_count(), read_section);
        for (std::vector<Alignment>& section : found) {
            for (Alignment& alignment : section) {
                if (!reads_a) swap_genomes(alignment, b_, a_);
                aligned_a_.insert(alignment.in_a());
                aligned_b_.insert(alignment.in_b());
                aligned_bases += alignment.in_a().size();
                mismatches += alignment.counts.mismatches;
                alignments.push_back(std::move(alignment));
            }
        }
    }

    std::vector<Alignment> alignments;
    Offset aligned_bases = 0;
    Offset mismatches = 0;
    std::atomic<bool> met_repeats = false;

private:
    const Genome& a_;
    const Genome& b_;
    BaseSet aligned_a_;
    BaseSet aligned_b_;
    const Sensitivity& sensitivity_;
    Strand strand_;
    const Stop& stop_;
};

// Chance gives a marker about one copy in ten, or fewer. Few pairs are close, and little of those is left to read.
MarkerScheme dense_markers(Offset length, bool close) {
    if (length <= 2000) return {8, 0};
    return {length <= 80'000 ? 10 : 12, close ? 1 : 2};
}

}  // namespace

// A score that chance gives with a probability of about 1 / nm is ln(nm) / lambda (Karlin and Altschul 1990), where
// lambda is 0.63 for the scores of small genomes and 1.3 for the others.
Sensitivity::Sensitivity(Offset length_a, Offset length_b)
    : small(std::max(length_a, length_b) <= longest_small_genome) {
    const Offset bits = std::bit_width(static_cast<std::uint64_t>(length_a) * static_cast<std::uint64_t>(length_b));
    scoring = small ? Scoring{2, 3, 5, 2, 24, 100} : Scoring{2, 5, 8, 2, 85, 110};
    least_score = small ? std::max<Offset>(bits * 9 / 8 + 14, 44) : bits * 18 / 8;
    least_flank_matches = small ? 26 : 30;
}

MarkerScheme stored_markers(std::uint64_t length) {
    if (length <= std::uint64_t{1} << 24) return {14, 4};
    return {length <= std::uint64_t{1} << 28 ? 16 : 18, 5};
}

// Two sets of bases, and a segment for every 50 bases of A, which an identity of 80% gives.
std::uint64_t search_bytes(std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    const auto longer = static_cast<Offset>(std::max(length_a, length_b));
    const std::uint64_t dense =
        longer <= longest_small_genome ? MarkerTable::bytes(shorter, dense_markers(longer, true)) : 0;
    return sizeof(Band) + (length_a + length_b) / 8 + shorter / 50 * sizeof(Segment) + dense;
}

std::uint64_t longest_alignment(std::uint64_t length_a, std::uint64_t length_b) {
    const std::uint64_t shorter = std::min(length_a, length_b);
    return shorter > longest_undivided_genome ? section_bases : shorter;
}

std::vector<Alignment> find_alignments(const MarkerTable& a, const MarkerTable& b, const Sensitivity& sensitivity,
                                       Strand strand, const Stop& stop) {
    Search search(a.genome(), b.genome(), sensitivity, strand, stop);
    const Offset length = a.genome().size();

    // Unique markers come first, so that repeats are aligned from their flanks, each with its true partner. A sample
    // of them finds the long alignments, and shows whether there is anything more to find.
    search.run({a, b, 0, true});
    if (sensitivity.small) {
        search.run({a, b});
        const MarkerTable dense(a.genome(), dense_markers(b.genome().size(), search.aligned_bases > length / 2), stop);
        search.run({b, dense});
        if (!search.alignments.empty()) search.run({a, b});
        return std::move(search.alignments);
    }
    if (length >= 100'000 && !search.met_repeats && search.aligned_bases < length / 1000)
        return std::move(search.alignments);

    // The closer two genomes are, the more markers survive between them, and the fewer need be tried.
    const bool mostly_found = length >= 100'000 && search.aligned_bases > length / 8;
    const Offset divergence = mostly_found ? 100 * search.mismatches / search.aligned_bases : 100;
    const int halvings = divergence < 3 ? 2 : divergence < 7 ? 1 : 0;
    search.run({a, b, halvings});
    // This pass is for the further copies in B.
    if (!search.alignments.empty()) search.run({b, a, halvings + 1});
    return std::move(search.alignments);
}

}  // namespace lcsk::engine::ani
