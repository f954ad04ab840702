#include "jobs/run/recorder.hpp"

#include "jobs/executor/message.hpp"

namespace lcsk::jobs {
namespace {

// Past this, chains are flushed at once, so that they never pile up in memory.
constexpr std::uint64_t most_waiting_chain_bytes = std::uint64_t{1} << 20;

enum class SlotState : std::uint8_t { empty, filled, flushed };

struct Slot {
    io::PairResult row;
    std::string chain;
    bool has_row = false;
    bool looks_rearranged = false;
    std::atomic<SlotState> state = SlotState::empty;
};

}  // namespace

class Recorder::RowBuffer {
public:
    std::vector<PairSpan> spans;
    std::vector<Slot> slots;
};

std::shared_ptr<Recorder::RowBuffer> Recorder::open(std::vector<PairSpan> spans) {
    std::size_t pairs = 0;
    for (const PairSpan& span : spans) pairs += span.size();
    auto buffer = std::make_shared<RowBuffer>(RowBuffer{std::move(spans), std::vector<Slot>(pairs)});
    const std::lock_guard lock(mutex_);
    return open_.emplace_back(std::move(buffer));
}

void Recorder::put(RowBuffer& buffer, std::size_t index, const engine::Outcome& outcome) {
    Slot& slot = buffer.slots[index];
    slot.row = {outcome.values};
    // Digits of time beyond a float's mean nothing, and would not compress.
    slot.row.seconds = static_cast<float>(slot.row.seconds);
    slot.has_row = outcome.computed && engine::definition_of(job_.options.measure).reaches_thresholds(slot.row, job_);
    slot.looks_rearranged = outcome.looks_rearranged;
    if (slot.has_row && job_.options.chains) slot.chain = io::encode_chain(outcome.chain, outcome.blocks);
    const bool crowded = !slot.chain.empty() && (waiting_chain_bytes_ += slot.chain.size()) > most_waiting_chain_bytes;
    slot.state.store(SlotState::filled, std::memory_order_release);
    if (crowded) flush();
}

void Recorder::close(const std::shared_ptr<RowBuffer>& buffer) {
    const std::lock_guard lock(mutex_);
    flush_locked(*buffer);
    std::erase(open_, buffer);
}

void Recorder::flush() {
    const std::lock_guard lock(mutex_);
    for (const std::shared_ptr<RowBuffer>& buffer : open_) flush_locked(*buffer);
}

void Recorder::flush_locked(RowBuffer& buffer) {
    rows_.clear();
    io::ByteWriter writer(rows_);
    std::vector<PairSpan> finished;
    std::optional<PairSpan> noticed;
    Slot* slot = buffer.slots.data();
    for (const PairSpan& span : buffer.spans) {
        for (SequenceId y = span.begin; y < span.end; ++y, ++slot) {
            if (slot->state.load(std::memory_order_acquire) != SlotState::filled) continue;
            slot->state.store(SlotState::flushed, std::memory_order_relaxed);
            append_pair(finished, span.row, y);
            if (slot->looks_rearranged && !std::exchange(has_noticed_, true)) noticed = {span.row, y, y + 1};
            if (!slot->has_row) continue;
            slot->row.a = span.row;
            slot->row.b = y;
            io::write_row(writer, {slot->row, slot->chain});
            if (slot->chain.empty()) continue;
            waiting_chain_bytes_ -= slot->chain.size();
            std::string().swap(slot->chain);
        }
    }
    if (finished.empty()) return;
    channel_.reply(pack(FinishedPairs{io::encode_entry({rectangles_of(finished), rows_}), noticed}));
}

}  // namespace lcsk::jobs
