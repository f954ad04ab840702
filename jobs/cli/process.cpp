// The edges of the process: signals, failures and the exit status.
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>

#include "engine/core/stop.hpp"
#include "io/base/error.hpp"
#include "jobs/cli/cli.hpp"
#include "jobs/executor/resource_limits.hpp"

namespace lcsk::jobs {
namespace {

std::string naming_ulimit(std::string_view failure) {
    const std::optional<Ulimit> limit = tightest_ulimit(1);
    return limit ? fmt::format("{}; {} is {}: raise it", failure, limit->name, limit->kilobytes) : std::string(failure);
}

}  // namespace

void reserve_standard_descriptors() {
    for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        // open takes the lowest free number. Messages may vanish, but data written to a closed output must still fail.
        if (::fcntl(descriptor, F_GETFD) < 0) ::open("/dev/null", descriptor == STDERR_FILENO ? O_WRONLY : O_RDONLY);
    }
}

void prepare_process() {
    reserve_standard_descriptors();
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    bound_allocator_arenas();
}

Failure describe_failure(const std::exception_ptr& thrown) {
    try {
        std::rethrow_exception(thrown);
    } catch (const io::InputError& error) {
        return {ExitCode::bad_input, error.what()};
    } catch (const engine::Stopped&) {
        return {ExitCode::stopped, "stopped before the work was done"};
    } catch (const std::bad_alloc&) {
        return {ExitCode::failed, naming_ulimit("out of memory")};
    } catch (const std::system_error& error) {
        if (error.code() != std::errc::resource_unavailable_try_again) return {ExitCode::failed, error.what()};
        return {ExitCode::failed, naming_ulimit("the system refuses another thread")};
    } catch (const std::exception& error) {
        return {ExitCode::failed, error.what()};
    } catch (...) {
        return {ExitCode::failed, "an unknown failure"};
    }
}

void print_failure(const Failure& failure) {
    std::fprintf(stderr, "lcsk: %s%s\n", failure.code == ExitCode::stopped ? "" : "error: ", failure.message.c_str());
}

int run_guarded(const std::function<ExitCode()>& body) {
    try {
        const ExitCode code = body();
        if ((std::fflush(stdout) != 0 || std::ferror(stdout) != 0) && errno != EPIPE) {
            throw io::WorkError(fmt::format("cannot write standard output: {}", std::strerror(errno)));
        }
        return static_cast<int>(code);
    } catch (...) {
        const Failure failure = describe_failure(std::current_exception());
        print_failure(failure);
        return static_cast<int>(failure.code);
    }
}

}  // namespace lcsk::jobs
