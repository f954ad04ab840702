// The assembly of a large job, as work for every worker that shares the output's folder. It has three steps:
//
// 1. Each worker checks and sorts ranges of the journal's entries. Worker 0 adds the rows of other stored work.
// 2. Each writes its sorted rows to a region of one scratch file, and counts them by bucket of the job's order.
// 3. The counts say which buckets hold each chunk of the results. Workers merge and compress, and worker 0 writes.
//
// No step changes the journal or the output, so a kill loses nothing.
#pragma once

#include <optional>

#include "jobs/executor/context.hpp"
#include "jobs/stored/assembly.hpp"

namespace lcsk::jobs {

struct SpreadAssembly {
    const JobLayout& layout;  // Without chains.
    const OutputPaths& paths;
    // A section of the journal that has the layout's ids, and only rows that the job takes as they are.
    std::uint64_t section;
    std::span<const io::ByteRange> entries;
    // Adds the rows of pairs that the section lacks.
    std::function<void(Assembly&)> add_other_rows;
};

// As Assembly::write. Writes and returns nothing where the entries cannot be read or a pair has two rows, which one
// process must then sort out.
std::optional<std::uint64_t> write_on_all_workers(const SpreadAssembly& job, const RunContext& context,
                                                  const io::OutputLock& lock, std::span<const io::RecordRow> records);

}  // namespace lcsk::jobs
