// Bounds the memory of all readers together, though none knows beforehand how much it will need.
//
// Readers draw on a shared pool as they grow. One that finds the pool empty waits for the single right to go on
// without it. Whoever holds that right waits for nothing, so there is no deadlock.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

namespace lcsk::jobs {

class ReadingRoom {
public:
    explicit ReadingRoom(std::uint64_t bytes) : pool_bytes_(bytes / 4), largest_bytes_(bytes - pool_bytes_) {}

    // The most that one reader may hold.
    std::uint64_t largest_bytes() const { return largest_bytes_; }

    class Seat {
    public:
        explicit Seat(ReadingRoom& room) : room_(room), beyond_pool_(room.beyond_pool_, std::defer_lock) {}
        Seat(const Seat&) = delete;
        Seat& operator=(const Seat&) = delete;
        ~Seat() { room_.drawn_bytes_ -= drawn_bytes_; }

        void grow_to(std::uint64_t bytes) {
            if (beyond_pool_ || bytes <= drawn_bytes_) return;
            const std::uint64_t more = bytes - drawn_bytes_;
            if (room_.drawn_bytes_.fetch_add(more) + more <= room_.pool_bytes_) {
                drawn_bytes_ = bytes;
                return;
            }
            room_.drawn_bytes_ -= more;
            beyond_pool_.lock();
            room_.drawn_bytes_ -= drawn_bytes_;
            drawn_bytes_ = 0;
        }

    private:
        ReadingRoom& room_;
        std::unique_lock<std::mutex> beyond_pool_;
        std::uint64_t drawn_bytes_ = 0;
    };

private:
    std::uint64_t pool_bytes_;
    std::uint64_t largest_bytes_;
    std::atomic<std::uint64_t> drawn_bytes_ = 0;
    std::mutex beyond_pool_;
};

}  // namespace lcsk::jobs
