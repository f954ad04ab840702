#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>

#include "cluster/roles.hpp"
#include "cluster/wire.hpp"

namespace lcsk::cluster {
namespace {

using namespace std::chrono_literals;

// After a batch this short, the next is asked for in advance, or the round trip would show. After a longer one it is
// left for whichever rank is free first.
constexpr double short_batch_seconds = 0.05;
// Computing waits while this much is on its way to rank 0.
constexpr std::uint64_t most_unsent_bytes = std::uint64_t{2} << 20;
constexpr auto idle_poll = 50ms;

// It passes messages between the computing threads and the main one, which alone may call MPI.
class RootChannel final : public jobs::RowSink {
public:
    RootChannel(World& world, engine::Stop& stop) : world_(world), stop_(stop) {}

    std::optional<jobs::Batch> next_batch() {
        std::unique_lock lock(mutex_);
        if (!asked_) ask();
        changed_.wait(lock, [this] { return answer_.has_value(); });
        std::optional<jobs::Batch> batch = decode_batch(*std::exchange(answer_, std::nullopt));
        asked_ = false;
        if (batch && batch->seconds < short_batch_seconds) ask();
        return batch;
    }

    void record(const io::Entry& entry) override {
        std::string bytes = io::encode_entry(entry);
        if (bytes.size() > World::longest_message_bytes)
            throw io::WorkError("a chain is too long to send between ranks: use `lcsk run`");
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [this] { return unsent_bytes_ < most_unsent_bytes; });
        post(Tag::entry, std::move(bytes));
    }

    void note_rearranged(jobs::SequenceId x, jobs::SequenceId y) override {
        std::string bytes;
        io::ByteWriter writer(bytes);
        writer.count(x);
        writer.count(y);
        const std::lock_guard lock(mutex_);
        post(Tag::rearranged, std::move(bytes));
    }

    void send_last(Tag tag) {
        const std::lock_guard lock(mutex_);
        sent_last_ = true;
        post(tag, {});
    }

    // Sends and receives until rank 0 acknowledges the last message.
    void deliver() {
        std::unique_lock lock(mutex_);
        for (Backoff backoff;;) {
            if (!outbox_.empty()) backoff.reset();
            for (; !outbox_.empty(); outbox_.pop_front()) {
                world_.send(0, outbox_.front().tag, std::move(outbox_.front().bytes));
            }
            while (std::optional<Message> message = world_.try_receive()) {
                if (message->tag == Tag::acknowledged) return;
                if (message->tag == Tag::stop) stop_.request();
                if (message->tag == Tag::batch) answer_ = std::move(message->bytes);
            }
            unsent_bytes_ = world_.unsent_bytes();
            changed_.notify_all();
            const bool expects_traffic = unsent_bytes_ > 0 || sent_last_ || (asked_ && !answer_);
            changed_.wait_for(lock, expects_traffic ? backoff.next() : idle_poll, [this] { return !outbox_.empty(); });
        }
    }

private:
    void ask() {
        asked_ = true;
        post(Tag::request, {});
    }

    void post(Tag tag, std::string bytes) {
        unsent_bytes_ += bytes.size();
        outbox_.push_back({0, tag, std::move(bytes)});
        changed_.notify_all();
    }

    World& world_;
    engine::Stop& stop_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Message> outbox_;
    std::uint64_t unsent_bytes_ = 0;
    bool asked_ = false;
    std::optional<std::string> answer_;
    bool sent_last_ = false;
};

}  // namespace

void work(World& world, const Compute& compute, engine::Stop& stop) {
    RootChannel channel(world, stop);
    std::future<void> own_work = std::async(std::launch::async, [&] {
        try {
            compute([&] { return channel.next_batch(); }, channel);
        } catch (...) {
            channel.send_last(Tag::gave_up);
            throw;
        }
        channel.send_last(Tag::finished);
    });
    channel.deliver();
    own_work.get();
}

}  // namespace lcsk::cluster
