#include "jobs/process/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

namespace lcsk::jobs {

void print_note(std::string_view text) {
    const std::string line = fmt::format("{}lcsk: {}\n", ::isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "", text);
    std::fwrite(line.data(), 1, line.size(), stderr);
}

void print_warning(std::string_view text) {
    print_note(fmt::format("warning: {}", text));
}

void Console::hint(std::string_view text) {
    if (shows_hints_) print_note(text);
}

void Console::note(std::string_view text) {
    if (shows_progress_) print_note(text);
}

void Console::show_progress(std::uint64_t done, std::uint64_t total) {
    if (!shows_progress_) return;
    if (!progress_) progress_.emplace(done, total);
    progress_->set(done, total);
}

}  // namespace lcsk::jobs
