#include "io/export/text_output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <optional>

#include "io/base/error.hpp"
#include "io/base/lock.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t buffer_bytes = std::size_t{64} << 10;
constexpr std::size_t longest_number = 330;  // The largest double fits in fixed notation.

struct ClosedPipe : std::exception {};

std::string failure(std::string_view name, int error) {
    return fmt::format("cannot write {}: {}", name, std::strerror(error));
}

// Devices, pipes and the names of open descriptors cannot be replaced by renaming.
bool is_stream(const fs::path& path) {
    std::error_code ignored;
    const std::string& text = path.native();
    return (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) || text.starts_with("/dev/std") ||
           text.starts_with("/dev/fd/") || text.starts_with("/proc/");
}

Descriptor open_output(const fs::path& path, std::optional<StagedFile>& staged) {
    if (!is_stream(path)) staged.emplace(path);
    Descriptor file = staged ? staged->create() : Descriptor(::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (file.get() >= 0) return file;
    if (errno == ENOENT || errno == ENOTDIR || errno == EISDIR) throw InputError(failure(path.native(), errno));
    fail_to("write", path.native());
}

}  // namespace

void TextOutput::put_integer(std::int64_t value) {
    char* start = room(longest_number);
    used_ += std::to_chars(start, start + longest_number, value).ptr - start;
}

void TextOutput::put_fixed(double value, int decimals) {
    static constexpr std::array<double, 10> powers{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    char* const start = room(longest_number);
    // Below 2^31 the product is within 2^-22 of exact, so it rounds as the value does unless it is that near a tie.
    const double scaled = decimals < std::ssize(powers) ? value * powers.at(decimals) : HUGE_VAL;
    const bool small = !std::signbit(scaled) && scaled < 2e9;
    std::uint32_t digits = small ? static_cast<std::uint32_t>(scaled) : 0;
    const double rest = scaled - digits;
    if (!small || std::abs(rest - 0.5) < 1e-6) {
        used_ += std::to_chars(start, start + longest_number, value, std::chars_format::fixed, decimals).ptr - start;
        return;
    }
    digits += rest > 0.5 ? 1 : 0;
    char* point =
        std::to_chars(start, start + longest_number, digits / static_cast<std::uint32_t>(powers[decimals])).ptr;
    *point = '.';
    for (int place = decimals; place > 0; --place, digits /= 10) point[place] = static_cast<char>('0' + digits % 10);
    used_ += point + 1 + decimals - start;
}

void TextOutput::flush(std::size_t bytes) {
    for (std::size_t written = 0; written < used_;) {
        const ssize_t count = ::write(descriptor_, buffer_.data() + written, used_ - written);
        if (count >= 0) {
            written += count;
        } else if (errno == EPIPE) {
            throw ClosedPipe();
        } else if (errno == EAGAIN) {  // The caller left the descriptor non-blocking.
            pollfd wait{descriptor_, POLLOUT, 0};
            ::poll(&wait, 1, -1);
        } else if (errno != EINTR) {
            throw WorkError(failure(name_, errno));
        }
    }
    used_ = 0;
    buffer_.resize(std::max(bytes, buffer_bytes));
}

void write_text(const fs::path& path, const std::function<void(TextOutput&)>& write) {
    const bool is_file = !path.empty() && path != "-";
    std::optional<StagedFile> staged;
    const Descriptor file = is_file ? open_output(path, staged) : Descriptor(-1);
    TextOutput output(is_file ? file.get() : STDOUT_FILENO, is_file ? path.native() : "standard output");
    try {
        write(output);
        output.flush();
    } catch (const ClosedPipe&) {
        return;
    }
    if (staged) staged->publish();
}

}  // namespace lcsk::io
