// The ranks of an MPI job, and messages between them. Only standard calls are used, all from the main thread.
//
// A blocking MPI call spins on a core that could be computing, so every wait here polls with short sleeps.
#pragma once

#include <chrono>
#include <climits>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "jobs/run/allowance.hpp"

namespace lcsk::cluster {

enum class Tag : std::uint8_t {
    gathered,
    // From a worker:
    request,
    entry,
    rearranged,
    finished,  // its last message
    gave_up,   // or this, if it failed or was stopped
    // From rank 0:
    batch,  // empty if there is none left
    stop,
    acknowledged,  // the answer to a last message
};

struct Message {
    int sender = 0;
    Tag tag = Tag::request;
    std::string bytes;
};

// Sleeps that grow from almost nothing, so that a quick answer is seen quickly and a long wait costs little.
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
    // By rank at rank 0, and empty elsewhere.
    std::vector<std::string> gather(std::string bytes);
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
