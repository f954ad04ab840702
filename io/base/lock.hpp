// Keeps two runs from working on one output.
//
// The system's lock on a small file does that, and goes with its process. But NFS may have no lock manager or keep a
// dead host's lock, and Lustre may lock within one node alone. So the holder also names itself in the file and touches
// it twice a second; where the system's lock proves nothing, a newcomer watches for that sign of life.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "io/base/raw_file.hpp"
#include "io/base/ticker.hpp"

namespace lcsk::io {

class OutputLock {
public:
    // Throws WorkError, saying who holds it.
    OutputLock(const std::filesystem::path& lock_path, const std::filesystem::path& output);
    ~OutputLock();

    // Throws WorkError if another run has taken the lock over, having found this one suspended or cut off.
    void confirm() const;

    // Says in words who holds the lock, if anybody does. It changes nothing.
    static std::optional<std::string> holder(const std::filesystem::path& lock_path);

private:
    bool is_ours() const;

    std::string claim_;
    RawFile file_;
    std::optional<Ticker> heartbeat_;
};

}  // namespace lcsk::io
