// A scan holds what one reading of one input found. Scanning is the second step of a catalog.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/sequence.hpp"
#include "engine/sketch/sketch.hpp"
#include "io/base/raw_file.hpp"
#include "io/input/record.hpp"

namespace lcsk::jobs {

struct SequenceFacts {
    std::uint64_t length = 0;
    std::int64_t self_score = 0;
    std::uint64_t unmatchable = 0;  // It counts the symbols that match nothing.
    engine::Digest digest;

    bool operator==(const SequenceFacts&) const = default;
};

// An input may be read without fault and still look like a slip.
enum class InputWarning : std::uint8_t { none, dna_as_protein, reads_as_genome };

struct Scan {
    std::vector<SequenceFacts> sequences;  // There is one for the file, or one for each record.
    std::vector<engine::Sketch> sketches;  // With `screen` each sequence has one, empty if memory was short.
    std::vector<io::InputRecord> records;
    InputWarning doubt = InputWarning::none;
    std::string error;                   // Why the input is refused. The rest is then empty, or else stands in for it.
    std::optional<io::FileStamp> stamp;  // While its file has this stamp, another reading would find the same.

    bool operator==(const Scan&) const = default;
};

// These pass a scan between the processes of one run, and to its ScanCache, whose version must follow a change.
std::string serialise(const Scan& scan);
Scan deserialise_scan(std::string_view bytes);

}  // namespace lcsk::jobs
