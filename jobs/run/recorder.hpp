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
#include "jobs/pairs/pair_ranges.hpp"

namespace lcsk::jobs {

// Finished work goes here: to a job's journal or its table in memory, or to rank 0. A pipeline calls it from one
// thread at a time.
class RowSink {
public:
    virtual ~RowSink() = default;

    virtual void record(const io::Entry& entry) = 0;
    // A pipeline calls it for the first pair that looks rearranged.
    virtual void note_rearranged(SequenceId x, SequenceId y) = 0;
};

class Recorder {
public:
    // It holds the slots of one batch.
    class RowBuffer;

    // `header` gives the measure and the thresholds.
    Recorder(io::ResultsHeader header, RowSink& sink) : header_(std::move(header)), sink_(sink) {}

    std::shared_ptr<RowBuffer> open(std::vector<PairSpan> spans);
    // `index` counts pairs along the buffer's spans. It may be called from several threads at once.
    void put(RowBuffer& buffer, std::size_t index, const engine::Outcome& outcome);
    // Flushes the buffer, and forgets it.
    void close(const std::shared_ptr<RowBuffer>& buffer);
    // Flushes all that are open.
    void flush();

private:
    void flush_locked(RowBuffer& buffer);

    io::ResultsHeader header_;
    RowSink& sink_;
    std::mutex mutex_;
    std::vector<std::shared_ptr<RowBuffer>> open_;
    std::string rows_;
    std::atomic<std::uint64_t> waiting_chain_bytes_ = 0;
    bool told_rearranged_ = false;
};

}  // namespace lcsk::jobs
