// Chooses the files that a folder gives to a job, and words the warnings about the rest. Genomes are told from the
// genes, proteins and annotation that Prokka, Bakta and NCBI leave beside them by the files' names alone.
#pragma once

#include <functional>

#include "jobs/catalog/listing.hpp"

namespace lcsk::jobs {

bool is_named_like_genes(std::string_view path);
bool is_named_like_chromosome(std::string_view path);

class FolderReader {
public:
    FolderReader(const Job& job, const StoredPaths& stored_paths, const engine::Stop& stop);

    // Chooses among `files`, which are those of one folder, and keeps their order.
    std::vector<std::string> choose(const std::vector<std::string>& files);

    // Notes that a subfolder was not entered. `glob` would reach the files in it.
    void pass_over_subfolder(const std::string& subfolder, const std::string& glob);
    // How to reach the sequence files in the subfolders that were passed over; may be empty.
    const std::string& subfolder_advice() const { return subfolder_advice_; }
    void forget_subfolder_advice() { subfolder_advice_.clear(); }

    // `is_in_job` tells of a path that was passed over whether the job has it from elsewhere.
    void append_warnings(std::vector<std::string>& warnings,
                         const std::function<bool(const std::string& path)>& is_in_job) const;

private:
    bool may_be_sequence(const std::string& path) const;
    bool holds_sequence_files(const std::string& folder, int depth) const;
    bool is_stored(const std::filesystem::path& path) const;

    const Job& job_;
    const engine::Stop& stop_;
    std::unordered_multimap<std::string, const std::string*> stored_paths_by_name_;

    std::vector<std::string> companions_;
    std::vector<std::string> stored_companions_;
    std::vector<std::string> other_files_;
    std::vector<std::pair<std::string, std::string>> subfolders_with_advice_;
    std::string subfolder_advice_;
};

}  // namespace lcsk::jobs
