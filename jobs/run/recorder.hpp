// Gathers outcomes from the comparing threads, and passes them on as journal entries.
//
// Each pair has a slot of its own, so an outcome takes no lock. Whoever flushes collects the slots filled since.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "engine/measure/comparer.hpp"
#include "io/journal/entry.hpp"
#include "jobs/executor/context.hpp"
#include "jobs/pairs/pair_ranges.hpp"

namespace lcsk::jobs {

// A worker's reply while it compares.
struct FinishedPairs {
    std::string_view entry;           // As io::encode_entry gives it.
    std::optional<PairSpan> noticed;  // The first pair of which the measure has something to say.

    friend auto fields_of(FinishedPairs& pairs) { return std::tie(pairs.entry, pairs.noticed); }
};

class Recorder {
public:
    class RowBuffer;  // The slots of one batch.

    Recorder(const Job& job, Channel& channel) : job_(job), channel_(channel) {}

    std::shared_ptr<RowBuffer> open(std::vector<PairSpan> spans);
    // `index` counts pairs along the buffer's spans. Thread-safe.
    void put(RowBuffer& buffer, std::size_t index, const engine::Outcome& outcome);
    // Flushes the buffer, and forgets it.
    void close(const std::shared_ptr<RowBuffer>& buffer);
    // Flushes all that are open.
    void flush();

private:
    void flush_locked(RowBuffer& buffer);

    const Job& job_;
    Channel& channel_;
    std::mutex mutex_;
    std::vector<std::shared_ptr<RowBuffer>> open_;
    std::string rows_;
    std::atomic<std::uint64_t> waiting_chain_bytes_ = 0;
    bool has_noticed_ = false;
};

}  // namespace lcsk::jobs
