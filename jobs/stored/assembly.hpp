// Turns rows of ids, from anywhere and in any order, into the rows of a job in its order, in bounded memory.
// Finishing a run, growing, merging, exporting an unfinished job and `pair` all end here.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "engine/core/stop.hpp"
#include "engine/core/stopwatch.hpp"
#include "io/base/lock.hpp"
#include "io/journal/row_sorter.hpp"
#include "io/results/writer.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/stored/stored_work.hpp"

namespace lcsk::jobs {

class Assembly {
public:
    static constexpr std::uint64_t least_memory_bytes = std::uint64_t{4} << 20;
    // More would sort no faster.
    static constexpr std::uint64_t ample_memory_bytes = std::uint64_t{96} << 20;

    // `layout` and `stop` must outlive it. Without a folder, any scratch file goes to the temporary one.
    Assembly(const JobLayout& layout, const std::filesystem::path& scratch_folder, std::uint64_t memory_bytes,
             const engine::Stop& stop);

    // Takes the rows that the job wants and that have all it asks for. Of two for one pair, the first stays.
    void add(StoredPart& part);
    // The parts are given oldest first. A pair that was computed again keeps its later row.
    void add_newest_first(const std::vector<StoredPart*>& parts);
    void add_postponed();  // Only for a layout that had none when the assembly began.
    // The row reaches the thresholds, and its `a` and `b` are the job's own ids.
    void add(const io::PackedRow& row);
    io::RowSorter& sorter() { return sorter_; }

    // Returns how many rows it gave.
    std::uint64_t scan(const io::RowBatchVisitor& sink);

    // Writes a whole results file, or throws and leaves the path as it was. Returns how many rows it holds.
    std::uint64_t write(const io::OutputLock& lock, std::span<const io::RecordRow> records,
                        const engine::Stopwatch& run_time);

private:
    const JobLayout& layout_;
    const engine::Stop& stop_;
    io::RowSorter sorter_;
    std::string bytes_;
};

// The room for sorting rows, beside what is resident now and a results writer, within an Assembly's bounds.
std::uint64_t sorting_bytes(const ResourceLimits& resources);

// Adds a sorted row, with its sides as the job's pair has them.
void add_to_batch(const PairMap& map, const engine::MeasureDefinition& measure, PairIndex index, std::string_view bytes,
                  io::RowBatch& batch);

// Completes a file that has been given its `rows` rows. Throws io::WorkError if the layout needs another number.
void commit_results(io::ResultsWriter& writer, std::uint64_t rows, const JobLayout& layout, const io::OutputLock& lock,
                    std::span<const io::RecordRow> records, const engine::Stopwatch& run_time);

}  // namespace lcsk::jobs
