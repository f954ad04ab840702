// Reads a job's inputs for the catalog, and hands out their sequences afterwards.
//
// What a scan reads is kept while there is room, so a job that fits reads each file once. Beyond that a file is read
// again and checked against its digest: a pipe from its temporary copy, and a file of `unit = "record"` only once more,
// into a temporary file from which each record can be had alone. A FASTA file that was scanned in ranges needs no copy.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "io/input/sequence_reader.hpp"
#include "jobs/catalog/catalog.hpp"

namespace lcsk::jobs {

using SequencePtr = std::shared_ptr<const engine::Sequence>;
using SequenceVisitor = std::function<void(const engine::Sequence&)>;

struct StoreLimits {
    std::uint64_t memory_bytes = UINT64_MAX;  // For what is kept and all the readers together.
    std::uint64_t keep_bytes = UINT64_MAX;    // The part for what is kept: at most half.
    bool packs_bases = false;                 // Dna is kept at two bits a base.
    bool sketches = true;                     // Scans have sketches, if the job has a screen.
};

// Thread-safe.
class SequenceStore {
public:
    // `stop` must outlive the store.
    SequenceStore(const Job& job, StoreLimits limits, const engine::Stop& stop);

    const engine::Stop& stop() const { return stop_; }

    // A bad input gives a Scan with an error. Throws engine::Stopped, and io::WorkError for a full temporary folder.
    // `visit` sees each sequence that is read, which an entry of an index is not. With `always_sketches`, sketches are
    // made even without room, and the caller then passes the scan to drop_sketches_without_room.
    Scan scan(const Listing& listing, std::uint32_t input, const SequenceVisitor& visit = {},
              bool always_sketches = false);
    // The records of a plain FASTA file that start in this range of bytes, none of which is kept. An error means that
    // the file must be scanned whole, which gives the true message, if any.
    Scan scan_range(const Input& input, std::uint64_t begin, std::uint64_t end);
    void drop_sketches_without_room(Scan& scan);

    // Works whether or not this store scanned the input. Throws io::WorkError where the file has changed since.
    SequencePtr load(const Catalog& catalog, std::uint32_t row, bool and_release = false);

    std::uint64_t kept_bytes() const { return kept_bytes_; }
    // Releases what is over the new limit, the last inputs first.
    void keep_at_most(std::uint64_t bytes);

private:
    // Either whole, or as an index stores it.
    struct KeptSequence {
        std::uint64_t bytes = 0;  // 0 once released.
        SequencePtr whole = {};
        std::string packed_bases = {};
        std::vector<engine::Position> record_starts = {};
        std::vector<engine::Stretch> stretches = {};

        SequencePtr get(std::uint64_t length) const;
    };

    struct InputState {
        std::mutex mutex;                          // Also held while the input is read.
        std::vector<KeptSequence> kept;            // Its first sequences.
        std::vector<std::uint64_t> spill_offsets;  // For all its records, or none.
        std::unique_ptr<io::InputFile> opened;     // A pipe, or a range.
        std::shared_ptr<const io::RawFile> fasta;
    };

    class ReadLease;

    Scan read_scan(const Input& source, InputState& state, bool always_sketches, const io::SequenceSink& sink);
    SequencePtr load_by_offset(const Catalog& catalog, std::uint32_t row, InputState& state);
    InputState& state_of(std::uint32_t input);
    bool has_room_for_sketch(std::uint64_t bytes) { return (sketch_bytes_ += bytes) <= limits_.memory_bytes / 4; }
    engine::Sketch make_sketch(const engine::Sequence& sequence, bool even_without_room);
    void keep(InputState& state, std::size_t part, engine::Sequence&& sequence);
    void release(KeptSequence& kept);
    std::vector<io::InputRecord> read(const Input& input, InputState& state, io::ReadOptions options,
                                      const io::SequenceSink& sink);
    void read_again(const Catalog& catalog, std::size_t first_row, InputState& state, const io::SequenceSink& sink);
    const io::RawFile& spill_file();

    Job settings_;  // Without its inputs.
    StoreLimits limits_;
    const engine::Stop& stop_;
    std::atomic<std::uint64_t> keep_bytes_;
    std::atomic<std::uint64_t> kept_bytes_ = 0;
    std::atomic<std::uint64_t> sketch_bytes_ = 0;
    std::atomic<std::uint64_t> leased_bytes_ = 0;
    std::atomic<unsigned> open_files_ = 0;
    std::mutex beyond_pool_;

    std::mutex inputs_mutex_;
    std::map<std::uint32_t, InputState> inputs_;
    std::optional<io::RawFile> spill_file_;
    std::atomic<std::uint64_t> spilled_bytes_ = 0;
};

}  // namespace lcsk::jobs
