// A job as its manifest and flags describe it: checked, but with no input opened yet.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/measure/measure.hpp"
#include "io/input/held_record.hpp"

namespace lcsk::jobs {

enum class Unit { file, record };

constexpr std::string_view name_of(Unit unit) {
    return unit == Unit::file ? "file" : "record";
}

// A mention is a path, glob or name as the user wrote it.
struct InputSpec {
    std::string text;
    std::filesystem::path folder;  // A relative path starts from here. Empty stands for the working folder.
    std::string place;             // Messages quote it, as in "job.toml:3" or "--sequences".
    // Where it is set, it stands in for a file, and `text` is its name.
    std::shared_ptr<const io::HeldRecords> held = {};

    std::filesystem::path path() const;
};

struct InputSpecPair {
    InputSpec a;
    InputSpec b;
};

struct Shard {
    std::uint32_t index = 1;  // It counts from 1.
    std::uint32_t count = 1;
};

struct Job : engine::RowOptions {
    std::filesystem::path manifest;  // It is empty where flags alone describe the job.

    std::vector<InputSpec> sequences;
    std::vector<InputSpec> references;
    std::vector<InputSpec> sequences_from;
    std::vector<InputSpec> references_from;
    std::optional<InputSpec> pair_table;  // It is set where `pairs` names a file.
    std::vector<InputSpecPair> pairs;     // It is set where `pairs` is an inline list.
    bool literal = false;                 // `sequences` and `references` hold the symbols themselves.

    std::filesystem::path output;  // It is already named after the shard where it should be. It may be empty.
    // Files that the command writes or reads besides, such as pages and quality tables. Listing keeps them apart.
    std::vector<std::filesystem::path> other_outputs;
    std::vector<std::filesystem::path> other_inputs;

    Options options;  // k is filled in, and the strand is `forward` unless the alphabet is dna.
    Unit unit = Unit::file;

    std::optional<unsigned> threads;
    std::optional<std::uint64_t> memory_bytes;
    std::string simd = "auto";  // It is a name that engine::select_simd takes.
    std::optional<double> time_limit_seconds;
    std::optional<Shard> shard;

    bool keep_going = false;
    bool prune = false;
    bool overwrite = false;
    bool reread = false;
    bool quiet = false;
    bool needs_pairs = true;  // Without it, a catalog of one sequence is no error.
};

// It holds the words given for each key on the command line, under the key's name. A switch has "true" or "false".
using FlagValues = std::map<std::string, std::vector<std::string>, std::less<>>;

enum class OutputIs { required, optional };

// The manifest overrides defaults, and flags override both. Throws io::InputError, which names every bad key and value.
Job make_job(const std::optional<std::filesystem::path>& manifest, const FlagValues& flags,
             OutputIs output = OutputIs::required);

// Makes a job whose sequences the caller holds in memory, so that it needs neither inputs nor an output.
Job make_job_without_inputs(const FlagValues& flags);

// Makes the job of `lcsk pair`, which has `a` as the sequences, `b` as the references, and no output.
Job make_pair_job(const std::string& a, const std::string& b, bool literal, const FlagValues& flags);

}  // namespace lcsk::jobs
