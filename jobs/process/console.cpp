#include "jobs/process/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <optional>

#include "engine/core/stopwatch.hpp"
#include "io/base/ticker.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::chrono::milliseconds redraw_period{200};
constexpr double longest_silence_seconds = 1800;
constexpr std::size_t widest_bar = 30;

std::size_t terminal_width() {
    winsize size{};
    return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

// A line that wrapped could not be redrawn, so the bar takes only what the text leaves.
void draw_bar(double fraction, const std::string& text) {
    const std::size_t width = terminal_width() - 1;
    std::string line = text;
    if (width >= text.size() + 8) {
        const std::size_t cells = std::min(width - text.size() - 3, widest_bar);
        const std::string filled(static_cast<std::size_t>(fraction * static_cast<double>(cells)), '#');
        line = fmt::format("[{:-<{}}] {}", filled, cells, text);
    }
    std::fprintf(stderr, "\r%s\033[K", line.substr(0, width).c_str());
}

}  // namespace

// How far a run is: a bar on a terminal, and in a log a few plain lines, ever further apart.
class Console::Progress {
public:
    Progress(std::uint64_t done, std::uint64_t total) : done_before_(done), done_(done), total_(total) {
        ticker_.emplace(redraw_period, [this] { show(); });
    }

    ~Progress() {
        ticker_.reset();
        if (bar_shown_) std::fputs("\r\033[K", stderr);
    }

    // The total falls where a source of pairs skips some.
    void set(std::uint64_t done, std::uint64_t total) {
        done_ = done;
        total_ = total;
    }

private:
    void show() {
        const double seconds = stopwatch_.seconds();
        if (!on_terminal_ && seconds < next_line_seconds_) return;
        const std::uint64_t total = total_;
        const std::uint64_t done = std::min<std::uint64_t>(done_, total);
        const double fraction = static_cast<double>(done) / static_cast<double>(total);
        std::string text =
            fmt::format("{}% {} of {}", static_cast<int>(100 * fraction), with_commas(done), counted(total, "pair"));
        if (done > done_before_) {
            const double rate = static_cast<double>(done - done_before_) / seconds;
            text +=
                fmt::format(", {}/s, {} left",
                            rate < 100 ? fmt::format("{:.3g}", rate) : with_commas(static_cast<std::uint64_t>(rate)),
                            duration_text(static_cast<double>(total - done) / rate));
        }
        if (on_terminal_) {
            draw_bar(fraction, text);
            bar_shown_ = true;
        } else {
            print_note(text);
            next_line_seconds_ = seconds + std::min(seconds, longest_silence_seconds);
        }
    }

    const std::uint64_t done_before_;
    const bool on_terminal_ = ::isatty(STDERR_FILENO) != 0;
    std::atomic<std::uint64_t> done_;
    std::atomic<std::uint64_t> total_;
    engine::Stopwatch stopwatch_;
    double next_line_seconds_ = 10;
    bool bar_shown_ = false;
    std::optional<io::Ticker> ticker_;
};

Console::Console(bool quiet, bool shows_progress) : shows_hints_(!quiet), shows_progress_(!quiet && shows_progress) {}

Console::~Console() = default;

void Console::end_progress() {
    progress_.reset();
}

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
    if (!progress_) progress_ = std::make_unique<Progress>(done, total);
    progress_->set(done, total);
}

}  // namespace lcsk::jobs
