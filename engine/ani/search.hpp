// Finds the local alignments of two genomes, which may overlap where either has repeats.
#pragma once

#include <vector>

#include "engine/ani/alignment.hpp"
#include "engine/ani/marker_table.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine::ani {

// How hard a pair is searched, and what counts as homologous. It follows from the two lengths alone.
struct Sensitivity {
    Sensitivity(Offset length_a, Offset length_b);

    // Viruses, plasmids and genes are aligned as BLASTN would align them, and larger genomes as MUMmer would.
    bool small;
    Scoring scoring;
    Offset least_score;  // Chance does not reach it.
    int least_flank_matches;
};

// The markers that a genome keeps.
MarkerScheme stored_markers(std::uint64_t length);

// The memory that the search and the choice of blocks take, and the most bases that one alignment can have.
std::uint64_t search_bytes(std::uint64_t length_a, std::uint64_t length_b);
std::uint64_t longest_alignment(std::uint64_t length_a, std::uint64_t length_b);

// A must be no longer than B.
std::vector<Alignment> find_alignments(const MarkerTable& a, const MarkerTable& b, const Sensitivity& sensitivity,
                                       Strand strand, const Stop& stop);

}  // namespace lcsk::engine::ani
