// Files that are written under a temporary name and then renamed, so that a reader sees all of one or none.
#pragma once

#include <filesystem>
#include <string_view>

#include "io/base/raw_file.hpp"

namespace lcsk::io {

// A new name in `folder`, .lcsk-HOST-PROCESS-NUMBER.tmp, by which a later run knows whose file it is.
std::filesystem::path temporary_path(const std::filesystem::path& folder);
// Removes the files and links of such names whose process has died. Lists the folder, so call it once for many files.
void remove_dead_temporaries(const std::filesystem::path& folder);

// Removes the OUTPUT.tmp that a killed holder of the lock left, whose format opens with `signature`. Returns false if
// a file of another kind has that name, and stays.
bool remove_staged(const OutputLock& lock, std::string_view signature);

// A destination that is a symbolic link stays one. The temporary file goes unless it is published.
class StagedFile {
public:
    // Takes a temporary_path, after clearing its folder of dead ones.
    explicit StagedFile(const std::filesystem::path& destination);
    // For a locked output, with OUTPUT.tmp as the temporary name unless a user's file has it.
    StagedFile(const OutputLock& lock, std::string_view signature);
    StagedFile(const StagedFile&) = delete;
    StagedFile& operator=(const StagedFile&) = delete;
    ~StagedFile();

    // Not yet a file: the caller makes it, by `create` or otherwise.
    const std::filesystem::path& temporary() const { return temporary_; }
    // Opens the temporary file for writing, marked as in use until it is closed. On failure, errno has the cause.
    Descriptor create() const;

    // Syncs and renames the file, which takes the permissions of the one that it replaces. Throws WorkError.
    void publish();

private:
    const OutputLock* lock_ = nullptr;
    std::filesystem::path destination_;
    std::filesystem::path temporary_;
    bool published_ = false;
};

}  // namespace lcsk::io
