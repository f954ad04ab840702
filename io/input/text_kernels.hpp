// The loops that touch every byte of a sequence file, vectorised for the instruction set in use.
#pragma once

#include <cstddef>
#include <string_view>

#include "engine/core/sequence.hpp"

namespace lcsk::io {

struct EncodeCounts {
    std::size_t characters = 0;
    std::size_t symbols = 0;
    // For dna, `unusual` counts the letters other than A, C, G, T, U, N and X. `amino_acids` counts those of them that
    // are common in proteins and are no code for a set of bases either.
    std::size_t unusual = 0;
    std::size_t amino_acids = 0;
};

// Turns letters, '*' and '?' into the symbols of dna or protein; drops spaces, tabs, newlines, digits and '-'; and
// stops before any other character. `out` has room for a symbol for each character.
EncodeCounts encode_symbols(Alphabet alphabet, std::string_view text, engine::Symbol* out);

std::size_t count_newlines(std::string_view text);

}  // namespace lcsk::io
