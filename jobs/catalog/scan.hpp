// The second step of a catalog: what one reading of one input found.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/sequence.hpp"
#include "io/input/record.hpp"

namespace lcsk::jobs {

struct SequenceFacts {
    std::uint64_t length = 0;
    std::int64_t self_score = 0;
    std::uint64_t unmatchable = 0;  // symbols that match nothing
    engine::Digest digest;

    bool operator==(const SequenceFacts&) const = default;
};

struct Scan {
    std::vector<SequenceFacts> sequences;  // one for the file, or one for each record
    std::vector<io::InputRecord> records;
    bool dna_as_protein = false;  // read as protein, it starts with nothing but bases
    std::string error;            // why the input is refused; the rest is then empty

    bool operator==(const Scan&) const = default;
};

// For passing between the processes of one run.
std::string serialise(const Scan& scan);
Scan deserialise_scan(std::string_view bytes);

}  // namespace lcsk::jobs
