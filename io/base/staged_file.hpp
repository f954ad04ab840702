// A file that is written beside its destination and then renamed over it, so that a reader sees all of it or none.
#pragma once

#include <filesystem>
#include <string_view>

namespace lcsk::io {

// Follows links even where the last one leads to nothing yet.
std::filesystem::path behind_links(std::filesystem::path path);

class StagedFile {
public:
    // Removes whatever has the temporary name, `destination` + `ending`, and creates nothing. A destination that is a
    // symbolic link stays one.
    StagedFile(const std::filesystem::path& destination, std::string_view ending);
    StagedFile(const StagedFile&) = delete;
    StagedFile& operator=(const StagedFile&) = delete;
    ~StagedFile();

    const std::filesystem::path& temporary() const { return temporary_; }

    // Syncs the closed file, renames it, and syncs the folder. It takes the permissions of the file that it replaces.
    // Throws WorkError.
    void publish();

private:
    std::filesystem::path destination_;
    std::filesystem::path temporary_;
    bool published_ = false;
};

}  // namespace lcsk::io
