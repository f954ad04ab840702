#include "engine/measure/pairwise.hpp"

#include "engine/core/stopwatch.hpp"
#include "engine/core/workers.hpp"

namespace lcsk::engine {
namespace {

class PairwiseTile final : public Tile {
public:
    PairwiseTile(const PairwiseComparer& comparer, std::vector<std::shared_ptr<const Prepared>> sequences,
                 std::vector<TilePair> pairs, std::uint64_t memory_bytes, const Stop& stop)
        : comparer_(comparer),
          sequences_(std::move(sequences)),
          pairs_(std::move(pairs)),
          memory_bytes_(memory_bytes),
          stop_(stop) {}

    void preprocess() override {}

    void compare(const OutcomeSink& sink) override {
        std::uint64_t largest = 1;
        for (const auto [a, b] : pairs_) {
            largest = std::max(largest, comparer_.pair_bytes(sequences_[a]->length, sequences_[b]->length));
        }
        const std::size_t fitting = std::min<std::uint64_t>(memory_bytes_ / largest, pairs_.size());
        const std::size_t workers = std::clamp<std::size_t>(fitting, 1, thread_count());
        share_out(pairs_.size(), workers, [&](std::size_t index, NoScratch& /*unused*/) {
            stop_.check();
            const Stopwatch stopwatch;
            const auto [a, b] = pairs_[index];
            Outcome outcome = comparer_.compare(*sequences_[a], *sequences_[b], memory_bytes_ / workers, stop_);
            outcome.values.seconds = stopwatch.seconds();
            sink(index, std::move(outcome));
        });
    }

private:
    const PairwiseComparer& comparer_;
    std::vector<std::shared_ptr<const Prepared>> sequences_;
    std::vector<TilePair> pairs_;
    std::uint64_t memory_bytes_;
    const Stop& stop_;
};

}  // namespace

std::unique_ptr<Tile> PairwiseComparer::make_tile(std::vector<std::shared_ptr<const Prepared>> sequences,
                                                  std::vector<TilePair> pairs, std::uint64_t memory_bytes,
                                                  const Stop& stop) const {
    return std::make_unique<PairwiseTile>(*this, std::move(sequences), std::move(pairs), memory_bytes, stop);
}

}  // namespace lcsk::engine
