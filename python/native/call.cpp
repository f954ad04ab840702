#include "python/native/call.hpp"

#include <pthread.h>

#include <chrono>
#include <csignal>
#include <future>
#include <mutex>
#include <utility>

namespace lcsk::python {
namespace {

// Python's handlers make system calls fail with EINTR, so signals must go to its own threads. The threads that this
// one starts inherit the mask. Faults stay unblocked, for faulthandler.
void block_signals_on_this_thread() {
    sigset_t signals;
    sigfillset(&signals);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&signals, fault);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

struct Call::State final : jobs::Reporter {
    void warn(std::string_view text) override { add("warning", text); }
    void hint(std::string_view text) override { add("hint", text); }
    void note(std::string_view text) override { add("note", text); }

    void show_progress(std::uint64_t done, std::uint64_t total) override {
        const std::lock_guard lock(mutex);
        progress = {done, total};
    }

    void add(const char* kind, std::string_view text) {
        const std::lock_guard lock(mutex);
        messages.push_back({kind, std::string(text)});
    }

    std::mutex mutex;
    std::vector<Message> messages;
    std::pair<std::uint64_t, std::uint64_t> progress;
    std::promise<Answer> promise;
    std::future<Answer> answer = promise.get_future();
};

Call::Call(Work work)
    : time_limit_seconds_(work.time_limit_seconds),
      state_(std::make_shared<State>()),
      thread_([state = state_, run = std::move(work.run)](const std::stop_token& stop) {
          block_signals_on_this_thread();
          try {
              state->promise.set_value(run(*state, stop));
          } catch (...) {
              state->promise.set_exception(std::current_exception());
          }
      }) {}

Call::~Call() {
    if (wait(0)) return;
    thread_.request_stop();
    thread_.detach();
}

bool Call::wait(double seconds) const {
    const std::future<Answer>& answer = state_->answer;
    return !answer.valid() || answer.wait_for(std::chrono::duration<double>(seconds)) == std::future_status::ready;
}

std::vector<Message> Call::take_messages() {
    const std::lock_guard lock(state_->mutex);
    return std::exchange(state_->messages, {});
}

std::pair<std::uint64_t, std::uint64_t> Call::progress() const {
    const std::lock_guard lock(state_->mutex);
    return state_->progress;
}

Answer Call::take_answer() {
    return state_->answer.get();
}

}  // namespace lcsk::python
