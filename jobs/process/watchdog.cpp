#include "jobs/process/watchdog.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include "engine/core/stopwatch.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/console.hpp"

namespace lcsk::jobs {
namespace {

constexpr double grace_seconds = 1.2;
constexpr std::array<std::pair<int, const char*>, 3> stop_signals{
    {{SIGINT, "SIGINT"}, {SIGTERM, "SIGTERM"}, {SIGUSR1, "SIGUSR1"}}};

// Writing to a descriptor is among the few things that a signal handler may do. The handlers stay after the watchdog
// has gone, so that a late signal cannot change the exit code.
int wake_up = -1;
std::atomic<int> first_signal = 0;

extern "C" void on_signal(int number) {
    int none = 0;
    first_signal.compare_exchange_strong(none, number);
    ::eventfd_write(wake_up, 1);
}

// A signal ends the sleep early.
void sleep_for(double seconds) {
    pollfd event{wake_up, POLLIN, 0};
    eventfd_t count = 0;
    if (::poll(&event, 1, static_cast<int>(std::ceil(1000 * std::clamp(seconds, 0.0, 3600.0)))) > 0) {
        ::eventfd_read(wake_up, &count);
    }
}

}  // namespace

Watchdog::Watchdog(std::optional<double> time_limit_seconds, StopMessage message) : message_(message) {
    if (wake_up < 0) wake_up = ::eventfd(0, EFD_CLOEXEC);
    if (wake_up < 0) throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
    struct sigaction action = {};
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    for (const auto& [number, name] : stop_signals) ::sigaction(number, &action, nullptr);
    thread_ = std::thread([this, time_limit_seconds] { watch(time_limit_seconds.value_or(HUGE_VAL)); });
}

Watchdog::~Watchdog() {
    ending_ = true;
    ::eventfd_write(wake_up, 1);
    thread_.join();
}

void Watchdog::watch(double time_limit_seconds) {
    for (const engine::Stopwatch run; first_signal == 0 && !timed_out_;
         timed_out_ = run.seconds() >= time_limit_seconds) {
        if (ending_) return;
        sleep_for(time_limit_seconds - run.seconds());
    }
    stop_.request();
    for (const engine::Stopwatch grace; !ending_; sleep_for(ending_ ? 0 : grace_seconds - grace.seconds())) {
        if (grace.seconds() >= grace_seconds) std::_Exit(static_cast<int>(announce()));
    }
}

ExitCode Watchdog::announce() {
    if (message_ == StopMessage::silent || announced_.exchange(true)) return ExitCode::stopped;
    std::string cause = timed_out_ ? " by time_limit" : "";
    for (const auto& [number, name] : stop_signals) {
        if (number == first_signal) cause = fmt::format(" by {}", name);
    }
    const bool resumable = message_ == StopMessage::resumable;
    print_note(fmt::format("stopped{}{}", cause,
                           resumable ? "; finished pairs are kept: run the same command again to continue" : ""));
    return ExitCode::stopped;
}

}  // namespace lcsk::jobs
