// Collects the distinct files of a job from the paths, folders and globs that name them.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "jobs/catalog/folder_reader.hpp"
#include "jobs/catalog/index_inputs.hpp"
#include "jobs/catalog/listing.hpp"
#include "jobs/catalog/output_guard.hpp"

namespace lcsk::jobs {

class InputSet {
public:
    // It fills the listing's inputs and errors.
    InputSet(const Job& job, const StoredPaths& stored_paths, const OutputGuard& guard, Listing& listing,
             const engine::Stop& stop);

    // Returns the inputs that a path, folder or glob stands for. A missing path is one too, and fails when it is read.
    std::vector<std::uint32_t> expand(const InputSpec& mention);
    // Returns the input at this path, which is not expanded, or those of the index there.
    std::vector<std::uint32_t> add(const std::filesystem::path& path, const std::string& place);

    // Returns whether the path is the job's manifest, or its results with their shards and journals.
    bool belongs_to_job(const std::filesystem::path& path) const;

    // Adds the warnings about what folders held besides the inputs.
    void finish();

private:
    void add_folder(const std::filesystem::path& folder, const InputSpec& mention, std::vector<std::uint32_t>& inputs);
    std::filesystem::path absolute(const std::filesystem::path& path) const;
    std::string key_of(const std::string& absolute_path);

    const Job& job_;
    const OutputGuard& guard_;
    Listing& listing_;
    const engine::Stop& stop_;
    FolderReader folders_;
    IndexInputs indexes_;
    std::filesystem::path working_folder_;
    std::unordered_map<std::string, std::string> folder_keys_;
    std::unordered_map<std::string, std::uint32_t> inputs_by_key_;
};

}  // namespace lcsk::jobs
