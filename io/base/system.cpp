#include "io/base/system.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <ctime>

namespace lcsk::io {

std::string_view program_version() {
    return LCSK_VERSION;
}

std::string host_name() {
    std::array<char, 256> name{};
    return ::gethostname(name.data(), name.size() - 1) == 0 && name[0] != 0 ? name.data() : "unknown";
}

std::string utc_now() {
    const std::time_t now = std::time(nullptr);
    std::tm fields{};
    gmtime_r(&now, &fields);
    std::array<char, 32> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%SZ", &fields)};
}

bool process_exists(pid_t process) {
    return ::kill(process, 0) == 0 || errno != ESRCH;
}

SystemLock system_lock(int descriptor, int command) {
    struct flock whole = {};
    whole.l_type = F_WRLCK;
    if (::fcntl(descriptor, command, &whole) != 0) {
        return errno == EAGAIN || errno == EACCES ? SystemLock::held : SystemLock::unsupported;
    }
    return command == F_OFD_GETLK && whole.l_type != F_UNLCK ? SystemLock::held : SystemLock::free;
}

}  // namespace lcsk::io
