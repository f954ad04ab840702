// Gathers outcomes from the comparing threads, and passes them on as journal entries.
//
// Each pair has a slot of its own, so an outcome takes no lock. Whoever flushes collects the slots filled since.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "engine/measure/comparer.hpp"
#include "io/journal/entry.hpp"
#include "jobs/pairs/content_pairs.hpp"

namespace lcsk::jobs {

// Where finished work goes. It is called by one thread at a time.
class Listener {
public:
    virtual ~Listener() = default;

    virtual void record(const io::Entry& entry) = 0;
    // For the first such pair that a recorder sees.
    virtual void note_rearranged(Content x, Content y) = 0;
};

class Recorder {
public:
    // The slots of one batch.
    class Sheet;

    // `header` gives the measure and the thresholds.
    Recorder(io::ResultsHeader header, Listener& listener) : header_(std::move(header)), listener_(listener) {}

    std::shared_ptr<Sheet> open(std::vector<Span> spans);
    // `index` counts pairs along the sheet's spans. It may be called from several threads at once.
    void put(Sheet& sheet, std::size_t index, const engine::Outcome& outcome);
    // Flushes the sheet, and forgets it.
    void close(const std::shared_ptr<Sheet>& sheet);
    // Flushes all that are open.
    void flush();

private:
    void flush_locked(Sheet& sheet);

    io::ResultsHeader header_;
    Listener& listener_;
    std::mutex mutex_;
    std::vector<std::shared_ptr<Sheet>> open_;
    std::string rows_;
    std::atomic<std::uint64_t> waiting_chain_bytes_ = 0;
    bool told_rearranged_ = false;
};

}  // namespace lcsk::jobs
