// A catalog holds a job's sequences and pairs, with every input read once and found good.
//
// `build_catalog` does it all. Its steps are public so that several processes can share the reading:
// list_inputs, then SequenceStore::scan for each input, then assemble_catalog.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "jobs/catalog/listing.hpp"
#include "jobs/catalog/pair_set.hpp"
#include "jobs/catalog/scan.hpp"
#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

class ScanCache;
class SequenceStore;

// Sequences of equal content keep a row each, and have equal digests.
struct CatalogRow : SequenceFacts {
    std::string name;                // It is distinct in the catalog, and valid UTF-8.
    std::uint32_t input = 0;         // It is an index of Catalog::inputs.
    std::uint32_t part = 0;          // It counts the input's sequences, and so is 0 unless the unit is `record`.
    std::uint32_t first_record = 0;  // It is an index of Catalog::records.
    std::uint32_t record_count = 0;  // It is 0 for an entry of an index, whose records stay there.
    bool readable = true;        // Under keep_going a row may be unreadable: its facts are 0, and it cannot be loaded.
    bool is_stand_in = false;    // Readable in an earlier run, which gave its facts. It cannot be loaded.
    engine::Sketch sketch = {};  // Only a job with `screen` makes one.
};

struct Catalog {
    std::vector<CatalogRow> rows;
    PairSet pairs;  // There is at least one pair, if the job needs one.
    std::vector<Input> inputs;
    OpenIndexes indexes;
    std::vector<io::InputRecord> records;  // They come row by row.
    std::vector<std::string> warnings;     // Under keep_going they also say why a row is unreadable.

    const Input& input_of(std::size_t row) const { return inputs[rows[row].input]; }
    std::span<const io::InputRecord> records_of(std::size_t row) const {
        return std::span(records).subspan(rows[row].first_record, rows[row].record_count);
    }
};

// `scans` has one for each of the listing's inputs. Throws one io::InputError that names everything wrong, a line each.
Catalog assemble_catalog(const Job& job, Listing listing, std::vector<Scan> scans);

// Calls `visit` on the threads of the caller's arena, and begins with the inputs in their order.
void for_each_input(const Listing& listing, const std::function<void(std::uint32_t input)>& visit);

// Reads on the threads of the caller's arena. Throws io::InputError as above, and engine::Stopped.
Catalog build_catalog(const Job& job, SequenceStore& store, const StoredPaths& stored_paths = {},
                      ScanCache* cache = nullptr);

}  // namespace lcsk::jobs
