// Sets the sequences that were read against those that an index holds.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/index/index_reader.hpp"
#include "jobs/catalog/catalog.hpp"
#include "jobs/index/entry_maker.hpp"
#include "jobs/index/index_request.hpp"

namespace lcsk::jobs {

// These count sequences, apart from `unreadable`, which counts the inputs that keep_going passed over.
struct IndexCounts {
    std::uint64_t total = 0;
    std::uint64_t added = 0;
    std::uint64_t replaced = 0;
    std::uint64_t repaired = 0;
    std::uint64_t removed = 0;
    std::uint64_t unchanged = 0;
    std::uint64_t unreadable = 0;

    bool changes_index() const { return added + replaced + repaired + removed > 0; }
};

struct IndexChanges {
    std::vector<std::string> removed;
    std::vector<io::IndexEntry> entries;
    IndexCounts counts;
};

// Throws io::InputError for a name that the index lacks.
void check_names_to_remove(const IndexRequest& request, const io::IndexReader& index);

// `inputs` has the entries of each of the catalog's inputs. Throws io::InputError where, without `overwrite`, a new
// sequence has the name of a stored one.
IndexChanges find_index_changes(const IndexRequest& request, const io::IndexReader& index, const Catalog& catalog,
                                std::span<const InputEntries> inputs);

}  // namespace lcsk::jobs
