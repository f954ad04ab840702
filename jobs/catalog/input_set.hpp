// The distinct files of a job, found from the paths, folders and globs that name them.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "jobs/catalog/listing.hpp"
#include "jobs/catalog/warnings.hpp"

namespace lcsk::jobs {

class InputSet {
public:
    // Fills the listing's inputs and errors.
    InputSet(const Job& job, Listing& listing, const engine::Stop& stop);

    // The inputs that a path, folder or glob stands for. A path that is missing is one too, and fails when it is read.
    std::vector<std::uint32_t> expand(const Mention& mention);
    // The input at this path, which is not expanded.
    std::uint32_t add(const std::filesystem::path& path, const std::string& place);

    // Throws io::InputError where the job would write over this file.
    void protect(const std::filesystem::path& path) const;

    const WarningKind& passed_over() const { return passed_over_; }

private:
    using FileId = std::pair<dev_t, ino_t>;

    void add_folder(const std::filesystem::path& folder, const Mention& mention, std::vector<std::uint32_t>& inputs);
    bool belongs_to_job(const std::filesystem::path& path) const;
    bool may_be_sequence(const std::string& path) const;
    std::filesystem::path absolute(const std::filesystem::path& path) const;
    const std::string& folder_key(const std::string& folder);

    const Job& job_;
    Listing& listing_;
    const engine::Stop& stop_;
    std::filesystem::path working_folder_;
    std::optional<FileId> output_;
    std::unordered_map<std::string, std::string> folder_keys_;
    std::unordered_map<std::string, std::uint32_t> inputs_by_key_;
    WarningKind passed_over_{"entries of folders were passed over"};
};

// What a line or cell may have meant, where nothing goes by its text as it stands: the same in UTF-8, with Windows'
// separators turned, and without a comment at its end.
std::vector<std::string> other_spellings(const std::string& text);

}  // namespace lcsk::jobs
