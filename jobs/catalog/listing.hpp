// The first step of a catalog: from the job's paths, folders, globs, lists and pair table to the files to read.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/stop.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

struct Input {
    enum class Kind : std::uint8_t {
        file,
        pipe,     // can be read once, and by this process alone
        literal,  // `path` is empty, and `shown` is its name
    };

    Kind kind = Kind::file;
    std::string path;         // absolute
    std::string shown;        // for messages: as the user would write it from the working folder
    std::string place;        // where it was first listed
    std::uint64_t bytes = 0;  // on disk; 0 where unknown
    std::string symbols;      // of a literal
};

// Such as "a.fa: no such file (listed at job.toml:3)".
std::string with_place(const std::string& message, const std::string& place);

// A cell of `pairs`. Whether it is a name shows only once the sequences are read.
struct PairCell {
    std::string text;
    std::optional<std::uint32_t> input;  // the file at that path, if there is one
};

struct PairRow {
    std::uint32_t a;  // of Listing::pair_cells
    std::uint32_t b;
    std::uint32_t line;  // in the table; for an inline list, the pair's place in it
};

// The rows of `pairs` under one guess at its delimiter, with any title and header.
using PairReading = std::vector<PairRow>;

// The same job and files give the same listing in every process.
struct Listing {
    std::vector<Input> inputs;               // each file once: the sequences, the references, then those of `pairs`
    std::vector<std::uint32_t> queries;      // of `inputs`
    std::vector<std::uint32_t> references;   // of `inputs`
    std::vector<PairCell> pair_cells;        // each text once
    std::vector<PairReading> pair_readings;  // the likeliest first
    std::vector<std::string> errors;         // held back, to be reported together with the bad files
    std::vector<std::string> warnings;
};

// The files that the job's output already holds. They stay in the job even where a folder would pass them over.
using StoredPaths = std::vector<std::string>;

// Throws io::InputError only where the job's output is one of its inputs.
Listing list_inputs(const Job& job, const engine::Stop& stop, const StoredPaths& stored_paths = {});

}  // namespace lcsk::jobs
