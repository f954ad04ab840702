// Turns inputs into the nameless entries of an index, and appends whichever of their parts it does not have yet.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/index/index_writer.hpp"
#include "jobs/catalog/sequence_store.hpp"

namespace lcsk::jobs {

struct InputEntries {
    Scan scan;
    std::vector<io::IndexEntry> entries;  // There is one for each of the scan's sequences.
    bool was_read = true;                 // Otherwise the index, or an unfinished writer, had the file as it is.
};

// `make` may be called from several threads at once.
class EntryMaker {
public:
    // What these refer to must outlive it.
    EntryMaker(const Job& job, io::IndexWriter& writer, SequenceStore& store);

    InputEntries make(const Listing& listing, std::uint32_t input);

private:
    std::optional<InputEntries> find_unchanged(const Input& input) const;
    InputEntries read_file(const Listing& listing, std::uint32_t input);
    InputEntries copy_entry(const Input& input);
    void store_content(const engine::Sequence& sequence, io::IndexEntry& entry);
    io::IndexPart store(std::string_view bytes);

    const Job& job_;
    io::IndexWriter& writer_;
    SequenceStore& store_;
    std::unordered_multimap<std::string_view, const io::IndexEntry*> entries_by_source_;
    std::unordered_map<std::uint64_t, io::IndexPart> parts_by_checksum_;
};

}  // namespace lcsk::jobs
