// Bounds the memory of all readers together, though none knows beforehand how much it will need.
//
// Readers draw on a shared pool as they grow. One that finds the pool empty waits for the single right to go on
// without it. Whoever holds that right waits for nothing, so there is no deadlock.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

namespace lcsk::jobs {

class ReadBudget {
public:
    explicit ReadBudget(std::uint64_t bytes) : pool_bytes_(bytes / 4), max_lease_bytes_(bytes - pool_bytes_) {}

    // No reader may hold more than this.
    std::uint64_t max_lease_bytes() const { return max_lease_bytes_; }

    class Lease {
    public:
        explicit Lease(ReadBudget& budget) : budget_(budget), over_pool_(budget.over_pool_, std::defer_lock) {}
        Lease(const Lease&) = delete;
        Lease& operator=(const Lease&) = delete;
        ~Lease() { budget_.leased_bytes_ -= leased_bytes_; }

        void grow_to(std::uint64_t bytes) {
            if (over_pool_ || bytes <= leased_bytes_) return;
            const std::uint64_t more = bytes - leased_bytes_;
            if (budget_.leased_bytes_.fetch_add(more) + more <= budget_.pool_bytes_) {
                leased_bytes_ = bytes;
                return;
            }
            budget_.leased_bytes_ -= more;
            over_pool_.lock();
            budget_.leased_bytes_ -= leased_bytes_;
            leased_bytes_ = 0;
        }

    private:
        ReadBudget& budget_;
        std::unique_lock<std::mutex> over_pool_;
        std::uint64_t leased_bytes_ = 0;
    };

private:
    std::uint64_t pool_bytes_;
    std::uint64_t max_lease_bytes_;
    std::atomic<std::uint64_t> leased_bytes_ = 0;
    std::mutex over_pool_;
};

}  // namespace lcsk::jobs
