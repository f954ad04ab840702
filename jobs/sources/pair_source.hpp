// A source of pairs decides which of a job's pairs are computed, and when. It answers in rounds, each a set of pairs
// that the scheduler cuts into batches. It knows no files, and not how a pair is compared.
#pragma once

#include <functional>
#include <optional>

#include "jobs/collection/collection.hpp"
#include "jobs/executor/context.hpp"
#include "jobs/pairs/job_layout.hpp"

namespace lcsk::jobs {

class Families;

// A source may look at these for as long as it lives.
struct SourceContext {
    const Job& job;
    const JobLayout& layout;  // Has the ids in which pairs are written.
    const PairRanges& to_do;  // The covered pairs that no earlier run has done.
    Collection& collection;
    engine::Stop& stop;
    // A source may use this much until it gives its first round. To keep any, see set_aside.
    std::uint64_t memory_bytes;
    Executor& executor = thread_executor();         // Only on the thread that calls the source.
    std::shared_ptr<const Families> families = {};  // The screen of a shard, which its plan has run already.
};

// Pairs that are already done, or not covered, may be named and are passed over. One in both sets is computed.
struct Round {
    PairRanges to_compute;
    // Recorded as finished, without a row. The job's options must explain that: the measure's has_every_row
    // is what tells a later run that it has to compute them.
    PairRanges skipped = {};
    // In the last round a prepared sequence is freed after its last pair. In the others it is kept while there is room.
    bool is_last = true;
    // Where it is set, only the sequences for which it holds are kept. Called while rows are being heard.
    std::function<bool(SequenceId)> is_needed_later = {};
    // Noting scattered pairs as done takes a range each. Without a results file, a source that names no pair twice
    // can do without.
    bool is_noted = true;
};

// Pairs that a source never names are left for a later run, and the results are then partial.
class PairSource {
public:
    virtual ~PairSource() = default;

    // Called first. An order in which the source would have the ids, as JobLayout::renumber takes it, or none. The
    // context's layout and to_do are then renumbered.
    virtual std::vector<SequenceId> order_ids() { return {}; }

    // Called once every pair of the round before has been heard, until it gives nothing or a last round.
    virtual std::optional<Round> next_round() = 0;

    // A selective source names only a part of the pairs, and learns which as it goes. Progress is shown by the round.
    virtual bool is_selective() const { return false; }

    // A source that listens hears every row, from one thread at a time: first those of earlier runs, some perhaps
    // twice, and then each as it is computed. `a` and `b` are ids. A pair under the thresholds has no row.
    virtual bool listens() const { return false; }
    virtual void hear(const io::PairResult& /*row*/) {}
};

}  // namespace lcsk::jobs
