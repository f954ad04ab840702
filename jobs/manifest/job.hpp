// A job as its manifest and flags describe it: checked, but with no input opened yet.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/measure/measure.hpp"

namespace lcsk::jobs {

enum class Unit { file, record };

constexpr std::string_view name_of(Unit unit) {
    return unit == Unit::file ? "file" : "record";
}

// A path, glob or name as the user wrote it.
struct Mention {
    std::string text;
    std::filesystem::path folder;  // what a relative path starts from; empty for the working folder
    std::string place;             // for messages: "job.toml:3" or "--sequences"

    std::filesystem::path path() const;
};

struct MentionedPair {
    Mention a;
    Mention b;
};

struct Shard {
    std::uint32_t index = 1;  // from 1
    std::uint32_t count = 1;
};

struct Job : engine::RowOptions {
    std::filesystem::path manifest;  // empty where flags alone describe the job

    std::vector<Mention> sequences;
    std::vector<Mention> references;
    std::vector<Mention> sequences_from;
    std::vector<Mention> references_from;
    std::optional<Mention> pair_table;  // `pairs` as a file
    std::vector<MentionedPair> pairs;   // `pairs` as an inline list
    bool literal = false;               // `sequences` and `references` hold the symbols themselves

    std::filesystem::path output;  // already named after the shard where it should be; empty if none was given

    Options options;  // k is filled in, and the strand is `forward` unless the alphabet is dna
    Unit unit = Unit::file;

    std::optional<unsigned> threads;
    std::optional<std::uint64_t> memory_bytes;
    std::string simd = "auto";  // one that engine::select_simd takes
    std::optional<double> time_limit_seconds;
    std::optional<Shard> shard;

    bool keep_going = false;
    bool prune = false;
    bool overwrite = false;
    bool quiet = false;
};

// The words given for each key on the command line, under the key's name. A switch has "true" or "false".
using FlagValues = std::map<std::string, std::vector<std::string>, std::less<>>;

enum class OutputIs { required, optional };

// Defaults, then the manifest, then the flags. Throws io::InputError, which names every bad key and value.
Job make_job(const std::optional<std::filesystem::path>& manifest, const FlagValues& flags,
             OutputIs output = OutputIs::required);

// Makes a job whose sequences the caller holds in memory, so that it needs neither inputs nor an output.
Job make_job_without_inputs(const FlagValues& flags);

// The job of `lcsk pair`: `a` as the sequences and `b` as the references, with no output.
Job make_pair_job(const std::string& a, const std::string& b, bool literal, const FlagValues& flags);

}  // namespace lcsk::jobs
