// Writing an output safely: one run at a time, and the whole file or none.
//
// The system's lock on a small file keeps out other runs, and goes with its process. But NFS may have no lock manager
// or keep a dead host's lock, and Lustre may lock within one node alone. So the holder also names itself in the file
// and touches it twice a second; where the system's lock proves nothing, a newcomer watches for that sign of life.
//
// A holder that was suspended may therefore wake without its lock. Whatever changes the output or its journal goes
// through `open`, `remove` and `rename`, which confirm the lock each time.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "io/base/raw_file.hpp"
#include "io/base/ticker.hpp"

namespace lcsk::io {

// Thread-safe. Every failure is a WorkError.
class OutputLock {
public:
    // Throws if another run holds `lock_path`, or has locked the same file under another name, such as a hard link.
    OutputLock(const std::filesystem::path& lock_path, const std::filesystem::path& output);
    ~OutputLock();

    const std::filesystem::path& output() const { return output_; }

    // As RawFile::open_to_update, with the lock confirmed before every write. The lock must outlive the file.
    RawFile open(const std::filesystem::path& path) const;
    // Does nothing once the lock is lost, so destructors may call it.
    void remove(const std::filesystem::path& path) const noexcept;
    // Replaces `to`, and syncs its folder.
    void rename(const std::filesystem::path& from, const std::filesystem::path& to) const;
    // Throws if the lock file is gone or names another run.
    void confirm() const;

    // Who holds the lock, in words. Changes nothing.
    static std::optional<std::string> holder(const std::filesystem::path& lock_path);

private:
    std::filesystem::path output_;
    std::string claim_;
    RawFile file_;
    Descriptor marked_output_;
    std::optional<Ticker> heartbeat_;
};

// A new name in `folder`, .lcsk-HOST-PROCESS-NUMBER.tmp, by which a later run knows whose file it is.
std::filesystem::path temporary_path(const std::filesystem::path& folder);
// Removes the files and links of such names whose process has died. Lists the folder, so call it once for many files.
void remove_dead_temporaries(const std::filesystem::path& folder);

// Tells a user's file from lcsk's own, where both open with the same signature.
using IsForeign = bool (*)(const std::filesystem::path&);
// Removes the OUTPUT.tmp that a killed holder of the lock left, whose format opens with `signature`. Returns false if
// a file of another kind has that name, and stays.
bool remove_staged(const OutputLock& lock, std::string_view signature, IsForeign is_foreign = nullptr);

// Written under a temporary name and then renamed. A destination that is a symbolic link stays one. The temporary file
// goes unless it is published.
class StagedFile {
public:
    // Takes a temporary_path, after clearing its folder of dead ones.
    explicit StagedFile(const std::filesystem::path& destination);
    // For a locked output, with OUTPUT.tmp as the temporary name unless a user's file has it.
    StagedFile(const OutputLock& lock, std::string_view signature, IsForeign is_foreign = nullptr);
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
