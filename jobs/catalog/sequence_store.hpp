// Reads a job's inputs for the catalog, and hands out their sequences afterwards.
//
// What a scan reads is kept while the allowance lasts, so a job that fits reads each file once. Beyond that a file is
// read again and checked against its digest: a pipe from its temporary copy, and a file of `unit = "record"` only once
// more, into a temporary file from which each record can be had alone.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/core/sequence.hpp"
#include "engine/core/stop.hpp"
#include "jobs/catalog/catalog.hpp"

namespace lcsk::jobs {

using SequencePtr = std::shared_ptr<const engine::Sequence>;
using SequenceVisitor = std::function<void(const engine::Sequence&)>;

struct StoreLimits {
    std::uint64_t memory_bytes = UINT64_MAX;  // It covers what is kept and all the readers together.
    std::uint64_t keep_bytes = UINT64_MAX;    // This part of it, but at most half, is for what is kept.
    bool packs_bases = false;                 // Dna is then kept at two bits a base.
};

// All its functions may be called from several threads at once.
class SequenceStore {
public:
    // `stop` must outlive it.
    SequenceStore(const Job& job, StoreLimits limits, const engine::Stop& stop);
    ~SequenceStore();

    const engine::Stop& stop() const;

    // Scans then come from the cache where it has them, and else go into it. It must outlive the store.
    void use_cache(ScanCache& cache);
    // Counts the sketches of a scan from elsewhere against the store's room for them.
    void drop_sketches_without_room(Scan& scan);
    // Gives the cache's sketch of a whole file, for which memory had no room, or else none.
    engine::Sketch cached_sketch(const Input& input) const;

    // A bad input gives a Scan with an error. Throws engine::Stopped, and io::WorkError for a full temporary folder.
    // `visit` sees each sequence that is read, which an entry of an index is not.
    Scan scan(const Listing& listing, std::uint32_t input, const SequenceVisitor& visit = {});

    // Works whether or not this store scanned the row's input. Throws io::WorkError where the file has changed since.
    SequencePtr load(const Catalog& catalog, std::uint32_t row);
    // Works as `load` does, but the store no longer keeps or counts the sequence.
    SequencePtr take(const Catalog& catalog, std::uint32_t row);

    std::uint64_t kept_bytes() const;
    // Lowers the allowance, and releases what is over it, the last inputs first.
    void keep_at_most(std::uint64_t bytes);

private:
    class State;
    std::unique_ptr<State> state_;
};

// Reads a stored path again, for checking results: its one sequence, or one for each record. Throws io::InputError,
// also to say that the path was a pipe.
std::vector<SequencePtr> read_again(const std::string& path, Alphabet alphabet, Unit unit);

}  // namespace lcsk::jobs
