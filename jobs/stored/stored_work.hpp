// All the finished work that lies at and beside an output, and which of a job's pairs it settles.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <vector>

#include "jobs/reporter.hpp"
#include "jobs/stored/stored_part.hpp"

namespace lcsk::jobs {

// It names the files of one output. Where that is a symbolic link, they lie beside its target.
struct OutputPaths {
    explicit OutputPaths(const std::filesystem::path& output);

    std::filesystem::path given;
    std::filesystem::path results;
    std::filesystem::path journal;
    std::filesystem::path lock;
    std::filesystem::path folder;

    // An empty file holds nothing to lose, and counts as none: scripts make one to reserve a name.
    bool has_results() const;
    // It is hidden, so that no glob of results or shards takes it. The shards of a job have the same one.
    std::filesystem::path scan_cache(const io::ResultsHeader& job) const;
};

// Gives ".shard-I-of-N", which a shard's output has in its name unless it was named outright.
std::string shard_infix(std::int64_t index, std::int64_t count);

struct StoredWork {
    std::unique_ptr<StoredFile> merged;  // For a shard this is the whole job's file, which is read but never changed.
    std::unique_ptr<StoredFile> file;
    std::unique_ptr<Journal> journal;

    // The oldest comes first.
    std::vector<StoredPart*> parts() const;
    // Lists the files that the stored sequences were read from.
    std::vector<std::string> sequence_paths() const;

    // Gives the pairs of the job's scope that need no computing. A change of thresholds or chains is settled row by
    // row, which takes memory: past `row_limit` rows, the rest are left to be computed again.
    PairRanges settled(const JobLayout& job, std::uint64_t row_limit) const;
    // Gives the earliest method of the measure that the job's results will hold.
    std::int64_t oldest_method(const JobLayout& job, std::uint64_t row_limit) const;

    // Gives the journal's last section, or null.
    JournalSection* under_way() const;
    // Counts the finished pairs of the job under way.
    std::uint64_t pairs_done() const;
};

// Opens the work for a job that may write to `paths`. What has other meanings or is damaged is refused, or with
// `overwrite` left out. A file that is not a results file, or that cannot be read for now, is always refused.
StoredWork open_for_job(const OutputPaths& paths, const io::ResultsHeader& job, bool overwrite, Reporter& reporter);

// Opens what counts towards the job under way, or else the finished file, for looking at it from outside.
StoredWork open_for_looking(const OutputPaths& paths, Reporter& reporter);

}  // namespace lcsk::jobs
