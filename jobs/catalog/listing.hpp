// Finds the files to read from the job's paths, folders, globs, lists and pair table: the first step of a catalog.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "engine/core/stop.hpp"
#include "io/input/table_file.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::io {
class IndexReader;
struct IndexEntry;
}  // namespace lcsk::io

namespace lcsk::jobs {

using OpenIndexes = std::vector<std::shared_ptr<const io::IndexReader>>;

struct Input {
    enum class Kind : std::uint8_t {
        file,
        pipe,     // It can be read once, and by this process alone.
        literal,  // Its `path` is empty, `shown` is its name, and `held` has its records.
        entry,    // It is one sequence of an index, and its `bytes` are its length.
    };

    Kind kind = Kind::file;
    std::string path;         // The path is absolute.
    std::string shown;        // Messages show the path as the user would write it from the working folder.
    std::string place;        // The input was first listed here.
    std::uint64_t bytes = 0;  // This is the size on disk, or 0 where that is unknown.
    std::shared_ptr<const io::HeldRecords> held;
    const io::IndexReader* index = nullptr;
    const io::IndexEntry* entry = nullptr;
};

// Returns text such as "a.fa: no such file (listed at job.toml:3)".
std::string with_place(const std::string& message, const std::string& place);

// Returns whether the job takes each file for one genome.
inline bool compares_genome_files(const Job& job) {
    return job.options.alphabet == Alphabet::dna && job.unit == Unit::file;
}

// The same job and files give the same listing in every process. Its numbers are indices of `inputs`.
struct Listing {
    std::vector<Input> inputs;  // Each file comes once: the sequences, the references, then those of `pairs`.
    std::vector<std::uint32_t> queries;
    std::vector<std::uint32_t> references;
    OpenIndexes indexes;  // Inputs point into them.

    // The table can be understood only once the sequences have their names. Until then, any cell may be a path.
    std::optional<io::TableFile> pair_table;
    std::unordered_map<std::string, std::vector<std::uint32_t>> pair_files;

    std::vector<std::string> errors;  // They are held back, to be reported together with the bad files.
    std::vector<std::string> warnings;
    std::string subfolder_advice;  // It ends the message of a job that has too few sequences.
};

// The files that the job's output already holds stay in the job, even where a folder would pass them over.
using StoredPaths = std::vector<std::string>;

// Throws io::InputError only where one of the job's outputs is one of its inputs.
Listing list_inputs(const Job& job, const engine::Stop& stop, const StoredPaths& stored_paths = {});

}  // namespace lcsk::jobs
