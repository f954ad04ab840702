#include <future>
#include <mutex>

#include "cluster/roles.hpp"
#include "cluster/wire.hpp"

namespace lcsk::cluster {
namespace {

class Coordinator {
public:
    Coordinator(World& world, jobs::JobRun& run, engine::Stop& stop)
        : world_(world), run_(run), stop_(stop), active_(world.size(), true) {}

    std::optional<jobs::Batch> next_batch(int rank) {
        const std::lock_guard lock(scheduler_mutex_);
        return stop_.requested() ? std::nullopt : run_.next_batch(rank);
    }

    // After a failure it goes on receiving, so that no worker is left waiting.
    void serve() {
        for (Backoff backoff; workers_left_ > 0;) {
            if (stop_.requested() && !std::exchange(told_to_stop_, true)) {
                for (int rank = 1; rank < world_.size(); ++rank) {
                    if (active_[rank]) world_.send(rank, Tag::stop);
                }
            }
            const std::optional<Message> message = world_.try_receive();
            if (!message) {
                std::this_thread::sleep_for(backoff.next());
                continue;
            }
            backoff.reset();
            try {
                answer(*message);
            } catch (...) {
                if (!failure_) failure_ = std::current_exception();
                stop_.request();
            }
        }
    }

    void throw_any_failure() const {
        if (failure_) std::rethrow_exception(failure_);
    }

private:
    void answer(const Message& message) {
        if (message.tag == Tag::request) {
            world_.send(message.sender, Tag::batch, encode_batch(next_batch(message.sender)));
        } else if (message.tag == Tag::entry) {
            run_.record(io::decode_entry(message.bytes));
        } else if (message.tag == Tag::rearranged) {
            io::ByteReader reader(message.bytes);
            const jobs::SequenceId x = reader.count();
            run_.note_rearranged(x, reader.count());
        } else {
            if (message.tag == Tag::gave_up) stop_.request();
            active_[message.sender] = false;
            --workers_left_;
            world_.send(message.sender, Tag::acknowledged);
        }
    }

    World& world_;
    jobs::JobRun& run_;
    engine::Stop& stop_;
    std::mutex scheduler_mutex_;
    std::vector<bool> active_;
    int workers_left_ = world_.size() - 1;
    bool told_to_stop_ = false;
    std::exception_ptr failure_;
};

}  // namespace

void coordinate(World& world, jobs::JobRun& run, const Compute& compute, engine::Stop& stop) {
    Coordinator coordinator(world, run, stop);
    std::future<void> own_work =
        std::async(std::launch::async, [&] { compute([&] { return coordinator.next_batch(0); }, run); });
    coordinator.serve();
    own_work.wait();
    coordinator.throw_any_failure();
    own_work.get();
    stop.check();
}

}  // namespace lcsk::cluster
