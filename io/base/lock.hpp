// Keeps two runs from working on one output.
//
// The system's lock on a small file does that, and goes with its process. But NFS may have no lock manager or keep a
// dead host's lock, and Lustre may lock within one node alone. So the holder also names itself in the file and touches
// it twice a second; where the system's lock proves nothing, a newcomer watches for that sign of life.
//
// A holder that was suspended may therefore wake without its lock. Whatever changes the output or its journal goes
// through `open`, `remove` and `rename`, which confirm the lock each time.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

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
    bool is_ours() const noexcept;

    std::filesystem::path output_;
    std::string claim_;
    RawFile file_;
    Descriptor marked_output_;
    std::optional<Ticker> heartbeat_;
};

}  // namespace lcsk::io
