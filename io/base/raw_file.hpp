// An open file that is read and written at explicit offsets. Every failure is a WorkError that names it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "io/base/descriptor.hpp"

namespace lcsk::io {

class RawFile {
public:
    // Gives nothing if there is no such file.
    static std::optional<RawFile> open_to_read(const std::filesystem::path& path);
    // Creates the file if need be, and keeps what it holds.
    static RawFile open_to_update(const std::filesystem::path& path);
    // Makes a file without a name, which goes with the process however that ends.
    static RawFile scratch(const std::filesystem::path& folder);

    int descriptor() const { return descriptor_.get(); }
    const std::string& name() const { return name_; }
    std::uint64_t size() const;

    // Fills `bytes` unless the file ends first, and returns how many were read.
    std::size_t read(std::uint64_t offset, std::span<char> bytes) const;
    void write(std::uint64_t offset, std::string_view bytes) const;
    void truncate(std::uint64_t size) const;
    void sync() const;

private:
    RawFile(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

    Descriptor descriptor_;
    std::string name_;
};

// Gives the folder that holds `path`, which is "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& path);

// Makes the names in a folder survive a power cut, where the folder allows it.
void sync_folder(const std::filesystem::path& folder);

}  // namespace lcsk::io
