// Writes a results file under a temporary name, so that its path holds a whole file or what it held before.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>

#include "io/results/model.hpp"

namespace lcsk::io {

// Every failure is a WorkError. Readers and writers are for one thread at a time; the writer compresses on the threads
// of the caller's arena.
class ResultsWriter {
public:
    // A writer holds at most this, however many rows pass through it.
    static constexpr std::uint64_t memory_bytes = std::uint64_t{24} << 20;

    // The temporary name is `path` + ".tmp", and whatever a killed run left there is replaced: the caller must hold
    // the output's lock. `measure` and `chains` decide which columns there are.
    ResultsWriter(const std::filesystem::path& path, Measure measure, bool chains);
    // Removes the temporary file unless commit() has succeeded.
    ~ResultsWriter();

    // Rows come in the job's order, in batches of any size. Runs and blocks are dropped where the file stores none.
    void append(const RowBatch& batch);
    // Records come ordered by sequence, and then by offset.
    void append_records(std::span<const RecordRow> records);
    // Writes the rest, closes, syncs, renames, and syncs the folder.
    void commit(const Overview& overview, const CoverageColumns& coverage);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace lcsk::io
