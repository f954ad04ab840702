#include "jobs/stored/changes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "engine/measures.hpp"
#include "io/base/error.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

using Rows = std::vector<const io::SequenceRow*>;

Rows readable_rows(const JobLayout& layout) {
    Rows rows;
    for (const io::SequenceRow& row : layout.sequences()) {
        if (is_readable(row)) rows.push_back(&row);
    }
    return rows;
}

// Takes rows that agree in a key out of both lists, one for one.
template <class KeyOf>
void remove_matches(Rows& stored, Rows& current, KeyOf key_of) {
    std::multimap<decltype(key_of(*stored[0])), const io::SequenceRow**> unmatched;
    for (const io::SequenceRow*& row : current) unmatched.emplace(key_of(*row), &row);
    std::erase_if(stored, [&](const io::SequenceRow* row) {
        const auto match = unmatched.find(key_of(*row));
        if (match == unmatched.end()) return false;
        *match->second = nullptr;
        unmatched.erase(match);
        return true;
    });
    std::erase(current, nullptr);
}

// What became of the stored sequences. One that can no longer be read counts as removed.
struct SequenceChanges {
    Rows removed;
    std::vector<bool> edited;  // By the job's ids: whether a row that had it has other content now.

    SequenceChanges(const JobLayout& stored, const JobLayout& job)
        : removed(readable_rows(stored)), edited(job.ids().count()) {
        Rows current = readable_rows(job);
        const auto name_of = [](const io::SequenceRow& row) { return std::string_view(row.name); };
        remove_matches(removed, current, [&](const auto& row) { return std::pair(row.digest, name_of(row)); });
        remove_matches(removed, current, [](const auto& row) { return row.digest; });
        const Rows changed = removed;
        remove_matches(removed, current, name_of);
        if (job.header().unit == "file") {
            remove_matches(removed, current, [](const auto& row) { return std::string_view(row.path); });
        }

        const std::vector<SequenceId> numbers = stored.ids().ids_in(job.ids());
        for (const io::SequenceRow* row : changed) {
            const SequenceId id = numbers[stored.ids().id_of(row - stored.sequences().data())];
            if (id != no_id && !std::binary_search(removed.begin(), removed.end(), row)) {
                edited[id] = true;
            }
        }
    }
};

// Counts the job's pairs in `pairs` that have one of `ids`, which ascend.
std::uint64_t count_with(const JobLayout& layout, const PairRanges& pairs, const std::vector<SequenceId>& ids) {
    std::uint64_t count = 0;
    for (const PairSpan& span : pairs.spans()) {
        if (std::binary_search(ids.begin(), ids.end(), span.row)) {
            count += layout.pair_map().count(span);
            continue;
        }
        auto y = std::lower_bound(ids.begin(), ids.end(), span.begin);
        for (; y != ids.end() && *y < span.end; ++y) count += layout.pair_map().count(PairSpan{span.row, *y, *y + 1});
    }
    return count;
}

void find_removed_sequences(const StoredPart& part, bool is_file, const SequenceChanges& changes,
                            std::vector<std::string>& losses) {
    const JobLayout& stored = part.layout();
    std::vector<std::string> names;
    std::vector<SequenceId> ids;
    for (const io::SequenceRow* row : changes.removed) {
        names.push_back(row->name);
        ids.push_back(stored.ids().id_of(row - stored.sequences().data()));
    }
    std::sort(ids.begin(), ids.end());
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    const std::uint64_t pairs = count_with(stored, part.finished(), ids);
    if (pairs == 0 && (names.empty() || !is_file)) return;
    losses.push_back(fmt::format("{} of {} that the job lacks or cannot read: {}", counted(pairs, "pair"),
                                 counted(names.size(), "sequence"), first_few(names)));
}

void find_removed_pairs(const StoredPart& part, const JobLayout& job, const PairRanges& kept,
                        const SequenceChanges& changes, std::vector<std::string>& losses) {
    std::uint64_t count = 0;
    std::string example;
    for (const PairSpan& span :
         part.finished().renumbered(part.layout().ids().ids_in(job.ids())).without(kept).spans()) {
        for (SequenceId y = span.begin; y < span.end; ++y) {
            if (changes.edited[span.row] || changes.edited[y] || ++count > 1) continue;
            example = fmt::format("{} with {}", job.sequence_of(span.row).name, job.sequence_of(y).name);
        }
    }
    if (count == 0) return;
    const bool shard = job.header().shard_count > 0;
    losses.push_back(fmt::format("{} that {}, such as {}", counted(count, "pair"),
                                 shard ? "this shard lacks and no merged file holds" : "the job lacks", example));
}

std::vector<std::string> find_losses(const StoredPart& part, bool is_file, const JobLayout& job,
                                     const PairRanges& kept) {
    std::vector<std::string> losses;
    if (!is_file && part.finished().empty()) return losses;
    const SequenceChanges changes(part.layout(), job);
    find_removed_sequences(part, is_file, changes, losses);
    find_removed_pairs(part, job, kept, changes, losses);

    const io::ResultsHeader& before = part.layout().header();
    const io::ResultsHeader& now = job.header();
    if (before.chains && !now.chains) losses.emplace_back("its chains, since the job has `chains` off");
    for (const std::string& threshold : now.definition().raised_thresholds(before, now)) {
        losses.push_back("any rows under " + threshold);
    }
    return losses;
}

}  // namespace

std::string changed_meanings(const io::ResultsHeader& stored, const io::ResultsHeader& job) {
    std::vector<std::string> before;
    std::vector<std::string> now;
    const auto compare = [&](std::string_view key, std::string_view old_value, std::string_view new_value) {
        if (old_value == new_value) return;
        before.push_back(fmt::format("{} = {}", key, old_value));
        now.push_back(fmt::format("{} = {}", key, new_value));
    };
    compare("k", std::to_string(stored.k), std::to_string(job.k));
    compare("measure", engine::name_of(stored.measure), engine::name_of(job.measure));
    compare("alphabet", engine::name_of(stored.alphabet), engine::name_of(job.alphabet));
    compare("unit", stored.unit, job.unit);
    compare("strand", engine::name_of(stored.strand), engine::name_of(job.strand));
    return before.empty() ? "" : fmt::format("{}, and this job has {}", first_few(before), first_few(now));
}

engine::RowOptions lasting_row_options(engine::RowOptions options) {
    options.refresh = false;
    options.oldest_method = 1;
    return options;
}

bool same_pairs(const PairSet& a, const PairSet& b) {
    return a.shape == b.shape && a.queries == b.queries && a.references == b.references && a.listed == b.listed;
}

bool same_results(const JobLayout& a, const JobLayout& b) {
    // Version 1 stores no header lines, and a file is not written again just to gain them.
    const auto same_row = [](io::SequenceRow x, const io::SequenceRow& y) {
        if (x.header.empty() || y.header.empty()) x.header = y.header;
        return x == y;
    };
    const auto settings = [](const io::ResultsHeader& header) {
        return std::tuple(header.chains, lasting_row_options(header), header.shard_index, header.shard_count);
    };
    return changed_meanings(a.header(), b.header()).empty() && settings(a.header()) == settings(b.header()) &&
           std::ranges::equal(a.sequences(), b.sequences(), same_row) && same_pairs(a.pairs(), b.pairs()) &&
           a.scope().renumbered(a.ids().ids_in(b.ids())) == b.scope();
}

void refuse_losses(const StoredWork& stored, const JobLayout& job) {
    PairRanges kept = job.scope();
    if (stored.merged) kept.add(stored.merged->finished().renumbered(stored.merged->layout().ids().ids_in(job.ids())));
    for (const StoredPart* part : stored.parts()) {
        if (part == stored.merged.get()) continue;
        const std::vector<std::string> losses = find_losses(*part, part == stored.file.get(), job, kept);
        if (losses.empty()) continue;
        throw io::InputError(
            fmt::format("this job would drop finished work from {}:\n  {}\nAdd --prune to drop it, "
                        "or choose another output",
                        part->name(), fmt::join(losses, "\n  ")));
    }
}

}  // namespace lcsk::jobs
