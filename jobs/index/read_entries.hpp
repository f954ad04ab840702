// Turns inputs into the nameless entries of an index. Any worker reads, packs and sketches. Worker 0, the one writer of
// the file, appends whichever parts the index does not have yet.
#pragma once

#include <functional>
#include <vector>

#include "io/index/index_writer.hpp"
#include "jobs/catalog/catalog.hpp"
#include "jobs/catalog/listing.hpp"
#include "jobs/executor/context.hpp"

namespace lcsk::jobs {

struct InputEntries {
    Scan scan;
    std::vector<io::IndexEntry> entries;  // One for each of the scan's sequences.
    bool was_read = true;                 // Otherwise the index, or an unfinished writer, had the file as it is.
};

// The context's job has the index's unit. `note_done` hears of each input, from one thread at a time.
std::vector<InputEntries> read_entries(const RunContext& context, const Listing& listing, io::IndexWriter& writer,
                                       const std::function<void(const InputEntries&)>& note_done);

}  // namespace lcsk::jobs
