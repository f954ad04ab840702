// The loops that touch every byte of a sequence file, vectorised for the instruction set in use.
#pragma once

#include <cstddef>
#include <string_view>

#include "engine/core/sequence.hpp"

namespace lcsk::io {

struct Encoded {
    std::size_t consumed = 0;  // characters
    std::size_t produced = 0;  // symbols
    // dna only: of the symbols, the letters other than A, C, G, T, U, N and X; and of those, the ones that are common
    // in proteins but are no code for a set of bases either.
    std::size_t unusual = 0;
    std::size_t amino_acids = 0;
};

// Turns letters, '*' and '?' into the symbols of dna or protein; drops spaces, tabs, newlines, digits and '-'; and
// stops before any other character. `out` has room for a symbol for each character.
Encoded encode_symbols(Alphabet alphabet, std::string_view text, engine::Symbol* out);

std::size_t count_newlines(std::string_view text);

}  // namespace lcsk::io
