#include "jobs/index/index_changes.hpp"

#include <fmt/format.h>

#include <map>
#include <set>
#include <string_view>
#include <unordered_set>
#include <utility>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "jobs/catalog/index_inputs.hpp"
#include "jobs/manifest/options.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

class ChangeFinder {
public:
    ChangeFinder(const IndexRequest& request, const io::IndexReader& index)
        : overwrite_(request.job.overwrite),
          index_(index),
          removed_(request.names_to_remove.begin(), request.names_to_remove.end()) {
        for (const io::IndexEntry& entry : index.entries()) {
            if (!removed_.contains(entry.name)) by_source_[{entry.source.path, entry.source.position}] = &entry;
        }
    }

    void add(io::IndexEntry entry, const Input& input, bool was_read) {
        if (entry.name.empty()) throw io::InputError("a sequence without a name cannot be stored in an index");
        const io::IndexEntry* stored = input.kind == Input::Kind::file ? from_same_source(entry) : nullptr;
        if (stored == nullptr && !removed_.contains(entry.name)) stored = index_.find(entry.name);
        if (stored != nullptr) entry.name = stored->name;
        if (!names_.insert(entry.name).second) {
            throw io::InputError(fmt::format("{} would get the name {} in {}, which another input has there; rename it",
                                             input.shown, io::printable(entry.name), index_.name()));
        }
        IndexCounts& counts = changes_.counts;
        if (stored == nullptr) {
            ++counts.added;
        } else if (stored->digest != entry.digest && !overwrite_) {
            conflicts_.push_back(io::printable(entry.name));
        } else if (overwrite_ && !has_same_content(*stored, entry)) {
            ++counts.replaced;
        } else if (was_read && needs_repair(*stored, entry)) {
            ++counts.repaired;
        } else {
            ++counts.unchanged;
            if (stored->source == entry.source || !has_same_content(*stored, entry)) return;
        }
        changes_.entries.push_back(std::move(entry));
    }

    IndexChanges finish() {
        if (!conflicts_.empty()) {
            throw io::InputError(fmt::format(
                "{} already holds another sequence under {}: {}. Add --overwrite to replace what it holds, or rename",
                index_.name(), conflicts_.size() == 1 ? "this name" : "these names", first_few(conflicts_)));
        }
        IndexCounts& counts = changes_.counts;
        changes_.removed.assign(removed_.begin(), removed_.end());
        counts.removed = removed_.size();
        counts.total = index_.entries().size() - counts.removed + counts.added;
        // Sources that were only moved or touched are noted along with a real change, and are never one themselves.
        if (!counts.changes_index()) changes_.entries.clear();
        return std::move(changes_);
    }

private:
    // A file keeps the name that it was stored under, though other inputs beside it would now give it another.
    const io::IndexEntry* from_same_source(const io::IndexEntry& entry) const {
        const auto found = by_source_.find({entry.source.path, entry.source.position});
        if (found == by_source_.end()) return nullptr;
        const bool is_same = !index_.head().of_records || found->second->outline.checksum == entry.outline.checksum;
        return is_same ? found->second : nullptr;
    }

    static bool has_same_content(const io::IndexEntry& a, const io::IndexEntry& b) {
        return a.digest == b.digest && a.header == b.header && a.outline.checksum == b.outline.checksum;
    }

    // The parts of the new entry are known to be sound.
    bool needs_repair(const io::IndexEntry& stored, const io::IndexEntry& entry) const {
        const auto is_damaged = [&](io::IndexPart io::IndexEntry::* part) {
            return stored.*part != entry.*part && !index_.is_sound(stored.*part);
        };
        return stored.sketch_version != entry.sketch_version || is_damaged(&io::IndexEntry::bases) ||
               is_damaged(&io::IndexEntry::outline) || is_damaged(&io::IndexEntry::sketch);
    }

    bool overwrite_;
    const io::IndexReader& index_;
    std::set<std::string> removed_;
    std::map<std::pair<std::string_view, std::uint32_t>, const io::IndexEntry*> by_source_;
    std::unordered_set<std::string> names_;
    std::vector<std::string> conflicts_;
    IndexChanges changes_;
};

}  // namespace

void check_names_to_remove(const IndexRequest& request, const io::IndexReader& index) {
    std::vector<std::string> errors;
    for (const std::string& name : request.names_to_remove) {
        if (index.find(name) == nullptr) errors.push_back(describe_unknown_entry(index, name));
    }
    throw_if_any(errors);
}

IndexChanges find_index_changes(const IndexRequest& request, const io::IndexReader& index, const Catalog& catalog,
                                std::span<const InputEntries> inputs) {
    ChangeFinder finder(request, index);
    std::uint64_t unreadable = 0;
    for (const CatalogRow& row : catalog.rows) {
        if (!row.readable) {
            ++unreadable;
            continue;
        }
        io::IndexEntry entry = inputs[row.input].entries[row.part];
        entry.name = row.name;
        finder.add(std::move(entry), catalog.inputs[row.input], inputs[row.input].was_read);
    }
    IndexChanges changes = finder.finish();
    changes.counts.unreadable = unreadable;
    return changes;
}

}  // namespace lcsk::jobs
