#include "jobs/process/watchdog.hpp"

#include <fmt/format.h>
#include <semaphore.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <ctime>

#include "engine/core/stopwatch.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/console.hpp"

namespace lcsk::jobs {
namespace {

constexpr double grace_seconds = 1.2;
constexpr std::array<std::pair<int, const char*>, 3> stop_signals{
    {{SIGINT, "SIGINT"}, {SIGTERM, "SIGTERM"}, {SIGUSR1, "SIGUSR1"}}};

// A semaphore is among the few things that a signal handler may touch. The handlers stay after the watchdog has gone,
// so that a late signal cannot change the exit code.
sem_t wake_up;
std::atomic<int> first_signal = 0;

extern "C" void on_signal(int number) {
    int none = 0;
    first_signal.compare_exchange_strong(none, number);
    ::sem_post(&wake_up);
}

// A signal ends the sleep early.
void sleep_for(double seconds) {
    constexpr std::int64_t giga = 1'000'000'000;
    timespec end{};
    ::clock_gettime(CLOCK_MONOTONIC, &end);
    const std::int64_t nanoseconds = end.tv_nsec + static_cast<std::int64_t>(std::clamp(seconds, 0.0, 3600.0) * giga);
    end = {end.tv_sec + nanoseconds / giga, nanoseconds % giga};
    ::sem_clockwait(&wake_up, CLOCK_MONOTONIC, &end);
}

}  // namespace

Watchdog::Watchdog(std::optional<double> time_limit_seconds, StopMessage message) : message_(message) {
    ::sem_init(&wake_up, 0, 0);
    struct sigaction action = {};
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    for (const auto& [number, name] : stop_signals) ::sigaction(number, &action, nullptr);
    thread_ = std::thread([this, time_limit_seconds] { watch(time_limit_seconds.value_or(HUGE_VAL)); });
}

Watchdog::~Watchdog() {
    ending_ = true;
    ::sem_post(&wake_up);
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
