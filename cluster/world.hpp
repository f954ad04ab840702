// The ranks of an MPI job, and messages between them. Only standard calls are used, all from the main thread.
//
// A blocking MPI call spins on a core that could be computing, so every wait here polls with short sleeps.
#pragma once

#include <chrono>
#include <climits>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "jobs/executor/resource_limits.hpp"

namespace lcsk::cluster {

enum class Tag : std::uint8_t {
    gathered,
    // A worker sends these.
    request,
    entry,
    rearranged,
    finished,  // This is its last message.
    gave_up,   // This takes the place of `finished` if it failed or was stopped.
    // Rank 0 sends these.
    batch,  // It is empty if there is none left.
    stop,
    acknowledged,  // It answers a last message.
};

struct Message {
    int sender = 0;
    Tag tag = Tag::request;
    std::string bytes;
};

// Its sleeps grow from almost nothing, so that a quick answer is seen quickly and a long wait costs little.
class Backoff {
public:
    std::chrono::microseconds next() { return pause_ = std::min(2 * pause_, longest); }
    void reset() { pause_ = shortest; }

private:
    static constexpr std::chrono::microseconds shortest{20};
    static constexpr std::chrono::microseconds longest{3000};

    std::chrono::microseconds pause_ = shortest;
};

class World {
public:
    static constexpr std::size_t longest_message_bytes = INT_MAX;

    World(int& argc, char**& argv);
    World(const World&) = delete;
    World& operator=(const World&) = delete;
    ~World();

    // Ends every rank at once.
    [[noreturn]] static void abort(int exit_code);

    int rank() const { return rank_; }
    int size() const { return size_; }
    bool is_root() const { return rank_ == 0; }
    // Whether other threads may run beside the one that calls MPI.
    bool allows_threads() const { return allows_threads_; }
    const jobs::Neighbours& neighbours() const { return neighbours_; }

    // It does not wait. Messages from one rank to another arrive in order.
    void send(int receiver, Tag tag, std::string bytes = {});
    // Drives the sends along, and returns how many of their bytes have yet to leave.
    std::uint64_t unsent_bytes();
    std::optional<Message> try_receive();

    // Every rank must call these, in the same order.
    void broadcast(std::string& bytes);
    // Rank 0 receives the pieces of every rank, one at a time and in any order, and some empty ones.
    void gather(std::vector<std::string> pieces, const std::function<void(std::string_view)>& receive);
    std::uint64_t minimum(std::uint64_t value);

private:
    struct Sends;

    int rank_ = 0;
    int size_ = 1;
    bool allows_threads_ = false;
    jobs::Neighbours neighbours_;
    std::unique_ptr<Sends> sends_;
};

}  // namespace lcsk::cluster
