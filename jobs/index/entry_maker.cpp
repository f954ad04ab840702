#include "jobs/index/entry_maker.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "io/base/error.hpp"
#include "jobs/catalog/index_inputs.hpp"

namespace lcsk::jobs {
namespace {

// Gives the densest sketch that takes at most half the room of the bases, or none if no job could use that. A job
// that needs a denser one makes it from the bases, which is quick for sequences so short.
engine::Sketch sketch_to_store(const engine::Sequence& sequence) {
    constexpr int densest_stored_level = 5;
    constexpr int most_extra_levels = 2;
    const int densest_asked = engine::Sketch::densest_level(sequence.size());
    if (densest_asked + most_extra_levels < densest_stored_level) return {};
    return {sequence, std::max(densest_asked, densest_stored_level)};
}

}  // namespace

EntryMaker::EntryMaker(const Job& job, io::IndexWriter& writer, SequenceStore& store)
    : job_(job), writer_(writer), store_(store) {
    for (const auto* entries : {&writer.before().entries(), &writer.pending_before()}) {
        for (const io::IndexEntry& entry : *entries) {
            if (entry.source.stamp) entries_by_source_.emplace(entry.source.path, &entry);
            for (const io::IndexPart& part : {entry.outline, entry.bases, entry.sketch}) {
                parts_by_checksum_[part.checksum] = part;
            }
        }
    }
}

InputEntries EntryMaker::make(const Listing& listing, std::uint32_t input) {
    store_.stop().check();
    if (listing.inputs[input].entry != nullptr) return copy_entry(listing.inputs[input]);
    if (std::optional<InputEntries> unchanged = find_unchanged(listing.inputs[input])) return std::move(*unchanged);
    return read_file(listing, input);
}

std::optional<InputEntries> EntryMaker::find_unchanged(const Input& input) const {
    const auto [begin, end] = entries_by_source_.equal_range(input.path);
    if (job_.reread || input.kind != Input::Kind::file || begin == end) return std::nullopt;
    const std::optional<io::FileStamp> stamp = io::stamp_of(input.path);
    std::map<std::uint32_t, const io::IndexEntry*> by_position;
    for (auto found = begin; found != end; ++found) {
        const io::IndexSource& source = found->second->source;
        if (source.stamp == stamp) by_position.emplace(source.position, found->second);
    }
    if (by_position.empty() || by_position.size() != by_position.begin()->second->source.sequence_count) {
        return std::nullopt;
    }

    InputEntries unchanged;
    unchanged.was_read = false;
    for (const auto& [position, entry] : by_position) {
        if (entry->sketch_version != engine::Sketch::version) return std::nullopt;
        unchanged.entries.push_back(*entry);
        unchanged.scan.sequences.push_back(
            {entry->length, static_cast<std::int64_t>(entry->self_score), entry->unmatchable, entry->digest});
        if (job_.unit == Unit::file) continue;
        if (!writer_.before().is_sound(entry->outline)) return std::nullopt;
        unchanged.scan.records.push_back(writer_.before().outline(*entry).records.front());
    }
    return unchanged;
}

InputEntries EntryMaker::read_file(const Listing& listing, std::uint32_t input) {
    InputEntries made;
    std::vector<std::vector<engine::Stretch>> stretches;
    made.scan = store_.scan(listing, input, [&](const engine::Sequence& sequence) {
        store_content(sequence, made.entries.emplace_back());
        stretches.emplace_back(sequence.stretches().begin(), sequence.stretches().end());
    });
    made.entries.resize(made.scan.sequences.size());
    for (std::uint32_t position = 0; position < made.entries.size(); ++position) {
        std::span<const io::InputRecord> records = made.scan.records;
        if (job_.unit == Unit::record) records = records.subspan(position, 1);
        const SequenceFacts& facts = made.scan.sequences[position];
        io::IndexEntry& entry = made.entries[position];
        entry.header = records.front().header;
        entry.source = {listing.inputs[input].path, made.scan.stamp, position,
                        static_cast<std::uint32_t>(made.entries.size())};
        entry.digest = facts.digest;
        entry.length = facts.length;
        entry.unmatchable = facts.unmatchable;
        entry.self_score = facts.self_score;
        entry.record_count = records.size();
        entry.outline = store(io::encode_outline(records, stretches[position]));
    }
    return made;
}

InputEntries EntryMaker::copy_entry(const Input& input) {
    InputEntries made;
    std::optional<engine::Sequence> sequence;
    std::string outline;
    try {
        sequence = input.index->load(*input.entry);
        outline = input.index->read(*input.entry, input.entry->outline);
    } catch (const io::WorkError& damage) {
        made.scan.error = damage.what();
        return made;
    }
    made.scan = scan_entry(input, job_.options);
    io::IndexEntry& entry = made.entries.emplace_back(*input.entry);
    store_content(*sequence, entry);
    entry.outline = store(outline);
    return made;
}

void EntryMaker::store_content(const engine::Sequence& sequence, io::IndexEntry& entry) {
    entry.bases = store(io::pack_bases(sequence));
    const std::vector<std::uint32_t> words = sketch_to_store(sequence).stored_form();
    entry.sketch = store({reinterpret_cast<const char*>(words.data()), std::span(words).size_bytes()});
    entry.sketch_version = engine::Sketch::version;
}

// A stored part is used again only if it reads back the same, so indexing a genome again repairs it.
io::IndexPart EntryMaker::store(std::string_view bytes) {
    if (bytes.empty()) return {};
    const std::uint64_t checksum = io::checksum_of(bytes);
    const auto stored = parts_by_checksum_.find(checksum);
    if (stored != parts_by_checksum_.end() && writer_.before().read_checked(stored->second) == bytes) {
        return stored->second;
    }
    return writer_.append(bytes, checksum);
}

}  // namespace lcsk::jobs
