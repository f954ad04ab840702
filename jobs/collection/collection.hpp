// The sequences of a job, whether they lie in files, in indexes or in the caller's memory, and the step that reads
// them.
#pragma once

#include <map>
#include <memory>

#include "io/results/model.hpp"
#include "jobs/catalog/sequence_store.hpp"
#include "jobs/executor/context.hpp"

namespace lcsk::jobs {

class ScanCache;

// Knows nothing of pairs or measures. Thread-safe, but for release_sketches.
class Collection {
public:
    // `cache` may be null, and must outlive the collection.
    Collection(std::unique_ptr<SequenceStore> store, Catalog catalog, const ScanCache* cache = nullptr);

    std::size_t size() const { return catalog_.rows.size(); }
    std::size_t file_count() const { return catalog_.inputs.size(); }
    std::size_t record_count() const { return record_count_; }
    // 0 for an unreadable sequence.
    std::uint64_t length(std::uint32_t sequence) const { return catalog_.rows[sequence].length; }
    // As results describe it, apart from whether it is a query or a reference.
    io::SequenceRow describe(std::uint32_t sequence) const;
    // Ordered by sequence, and then by offset.
    void for_each_record(const std::function<void(const io::RecordRow&)>& visit) const;
    std::vector<io::RecordRow> records() const;
    const std::vector<std::string>& warnings() const { return catalog_.warnings; }

    SequencePtr load(std::uint32_t sequence) { return store_->load(catalog_, loadable(sequence)); }
    // For a sequence that will not be wanted again soon: the collection frees its own copy.
    SequencePtr take(std::uint32_t sequence) { return store_->load(catalog_, loadable(sequence), true); }

    // At a level no denser than Sketch::densest_level. Made only if neither the reading nor an index left one.
    engine::Sketch sketch(std::uint32_t sequence, int level);
    void release_sketches();

    // Of the sequences that are kept only to save reading them again.
    std::uint64_t kept_bytes() const { return store_->kept_bytes(); }
    void keep_at_most(std::uint64_t bytes) { store_->keep_at_most(bytes); }

private:
    const io::IndexEntry* entry_of(std::size_t sequence) const;
    std::uint32_t loadable(std::uint32_t sequence) const;

    std::unique_ptr<SequenceStore> store_;
    Catalog catalog_;
    const ScanCache* cache_;
    std::size_t record_count_;
    std::map<engine::Digest, std::optional<std::uint32_t>> readable_copies_;  // Of the stand-ins.
};

struct JobInputs {
    std::unique_ptr<Collection> collection;
    PairSet pairs;
};

// Under keep_going, fills in the scans of unreadable inputs that an earlier run could read.
using RecallUnreadable = std::function<void(std::span<const Input>, std::span<Scan>)>;

// Every input is read once, by whichever worker is free. Throws one io::InputError that names every bad input.
JobInputs read_inputs(const RunContext& context, const StoredPaths& stored_paths = {}, ScanCache* cache = nullptr,
                      const RecallUnreadable& recall = {});

// What read_inputs left on another worker: the same collection, without sketches from the reading.
Collection& collection_of(Worker& worker);

// The sequences that a results file names, read again from their files.
class StoredInputs {
public:
    // Reads each file once, in parallel, and keeps up to `memory_bytes`. Skips sequences without a length.
    StoredInputs(const io::Overview& overview, std::uint64_t memory_bytes);

    // Null where the sequence was skipped, or its file is one of those below.
    SequencePtr get(std::int64_t sequence) { return found_[sequence] ? collection_->load(*found_[sequence]) : nullptr; }

    // A line for each file that no longer holds what it did, that cannot be read, or that was a pipe.
    std::vector<std::string> changed;
    std::vector<std::string> unreadable;
    std::vector<std::string> pipes;

private:
    engine::Stop never_;
    std::optional<Collection> collection_;
    std::vector<std::optional<std::uint32_t>> found_;
};

}  // namespace lcsk::jobs
