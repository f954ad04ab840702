#include "io/base/scratch_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "io/base/error.hpp"

namespace lcsk::io {

ScratchFile::ScratchFile() {
    const char* chosen = std::getenv("TMPDIR");
    folder_ = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
    std::string path = folder_ + "/lcsk-XXXXXX";
    file_ = Descriptor(mkostemp(path.data(), O_CLOEXEC));
    if (file_.get() < 0) fail("create", errno);
    unlink(path.c_str());
}

void ScratchFile::write_at(std::uint64_t offset, std::span<const std::byte> bytes) const {
    for (std::size_t done = 0; done < bytes.size();) {
        const ssize_t count = pwrite(file_.get(), &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
        if (count < 0 && errno != EINTR) fail("write", errno);
        if (count > 0) done += count;
    }
}

void ScratchFile::read_at(std::uint64_t offset, std::span<std::byte> bytes) const {
    for (std::size_t done = 0; done < bytes.size();) {
        const ssize_t count = pread(file_.get(), &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
        if (count == 0) fail("read", EIO);
        if (count < 0 && errno != EINTR) fail("read", errno);
        if (count > 0) done += count;
    }
}

void ScratchFile::fail(std::string_view action, int error) const {
    throw WorkError(fmt::format("cannot {} a temporary file in {}: {}; set TMPDIR to a folder with room", action,
                                folder_, std::generic_category().message(error)));
}

}  // namespace lcsk::io
