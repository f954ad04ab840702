#include "jobs/index/update_index.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "jobs/messages.hpp"
#include "jobs/stored/store.hpp"

namespace lcsk::jobs {
namespace {

// Saves the entries every few seconds for a writer that may have to continue, and says how far the reading is.
class PendingEntries {
public:
    PendingEntries(io::IndexWriter& writer, Reporter& reporter, std::size_t input_count)
        : writer_(writer), reporter_(reporter), input_count_(input_count) {}

    void add(const InputEntries& input) {
        const std::lock_guard lock(mutex_);
        ++inputs_done_;
        if (input.was_read) unsaved_.insert(unsaved_.end(), input.entries.begin(), input.entries.end());
        const double seconds = stopwatch_.seconds();
        if (seconds >= next_note_seconds_) {
            reporter_.note(fmt::format("read {} of {}", with_commas(inputs_done_), counted(input_count_, "input")));
            next_note_seconds_ = seconds + std::min(seconds, longest_silence_seconds);
        }
        if (seconds < next_saving_seconds_ || inputs_done_ == input_count_) return;
        save();
        next_saving_seconds_ = stopwatch_.seconds() + saving_period_seconds;
    }

    void save() {
        writer_.save_pending(unsaved_);
        has_saved_ = has_saved_ || !unsaved_.empty();
        unsaved_.clear();
    }

    bool has_saved() const { return has_saved_; }

private:
    static constexpr double saving_period_seconds = 5;
    static constexpr double longest_silence_seconds = 600;

    io::IndexWriter& writer_;
    Reporter& reporter_;
    std::size_t input_count_;
    std::mutex mutex_;
    engine::Stopwatch stopwatch_;
    double next_saving_seconds_ = saving_period_seconds;
    double next_note_seconds_ = saving_period_seconds;
    std::size_t inputs_done_ = 0;
    std::vector<io::IndexEntry> unsaved_;
    bool has_saved_ = false;
};

// A new index of other indexes takes their unit.
std::optional<bool> wants_records(const IndexRequest& request, const Listing& listing) {
    if (request.gives_unit) return request.job.unit == Unit::record;
    if (listing.indexes.empty()) return std::nullopt;
    return listing.indexes.front()->head().of_records;
}

void refuse_other_units(const Listing& listing, const io::IndexReader& output) {
    for (const auto& index : listing.indexes) {
        if (index->unit() == output.unit()) continue;
        throw io::InputError(fmt::format(R"({} has unit = "{}", and cannot be added to {}, which has unit = "{}")",
                                         index->name(), index->unit(), output.name(), output.unit()));
    }
}

IndexChanges read_inputs(const IndexRequest& request, const RunContext& context, Listing listing,
                         io::IndexWriter& writer, PendingEntries& pending) {
    Job job = request.job;
    job.unit = writer.before().head().of_records ? Unit::record : Unit::file;
    // A reader's sequence is held once more, at a quarter of its size, while it is packed.
    SequenceStore store(job, {.memory_bytes = context.resources.memory_bytes / 2, .keep_bytes = 0}, context.stop);
    EntryMaker maker(job, writer, store);
    std::vector<InputEntries> inputs(listing.inputs.size());
    std::vector<Scan> scans(inputs.size());
    for_each_input(listing, [&](std::uint32_t input) {
        inputs[input] = maker.make(listing, input);
        scans[input] = std::move(inputs[input].scan);
        pending.add(inputs[input]);
    });
    const Catalog catalog = assemble_catalog(job, std::move(listing), std::move(scans));
    for (const std::string& warning : catalog.warnings) context.reporter.warn(warning);
    return find_index_changes(request, writer.before(), catalog, inputs);
}

// The change is committed by now, so a failure here only leaves the file larger than it need be.
void compact(io::IndexWriter& writer, const std::string& name, const RunContext& context) {
    try {
        writer.compact_if_wasteful(context.stop);
    } catch (const io::WorkError& error) {
        context.reporter.warn(fmt::format("{} was changed, but keeps its unused space: {}", name, error.what()));
    } catch (const engine::Stopped&) {
        context.reporter.warn(name + " was changed, but keeps its unused space until the next `lcsk index`");
    }
}

std::string describe_counts(const std::string& name, const IndexCounts& counts, double seconds) {
    const std::string total = counted(counts.total, "sequence");
    if (!counts.changes_index()) return fmt::format("nothing to do: {} is up to date, with {}", name, total);
    std::vector<std::string> changes;
    for (const auto& [count, verb] : {std::pair(counts.added, "added"), std::pair(counts.replaced, "replaced"),
                                      std::pair(counts.repaired, "repaired"), std::pair(counts.removed, "removed"),
                                      std::pair(counts.unchanged, "already there")}) {
        if (count > 0) changes.push_back(fmt::format("{} {}", with_commas(count), verb));
    }
    return fmt::format("wrote {} in {}: {}; it holds {}", name, duration_text(seconds), fmt::join(changes, ", "),
                       total);
}

}  // namespace

IndexCounts update_index(const IndexRequest& request, const RunContext& context) {
    const engine::Stopwatch run_time;
    const OutputPaths paths(request.job.output);
    const std::string name = io::printable(paths.given.native());
    check_output_folder(paths);
    if (!request.names_to_remove.empty() && !paths.has_results()) throw io::InputError(name + ": no such file");

    Listing listing = list_inputs(request.job, context.stop);
    const bool asks_unit = request.gives_unit || !paths.has_results();
    io::IndexWriter writer(paths.given, asks_unit ? wants_records(request, listing) : std::nullopt);
    refuse_other_units(listing, writer.before());
    check_names_to_remove(request, writer.before());

    PendingEntries pending(writer, context.reporter, listing.inputs.size());
    IndexChanges changes;
    try {
        changes = read_inputs(request, context, std::move(listing), writer, pending);
    } catch (const engine::Stopped&) {
        pending.save();
        throw;
    } catch (const io::InputError&) {
        if (!pending.has_saved()) throw;
        pending.save();
        context.reporter.note(
            fmt::format("what was read is kept for the next try, in {}{}", name, writer.is_new() ? ".tmp" : ""));
        throw;
    }
    if (writer.is_new() && changes.counts.total == 0) throw io::InputError("nothing to index: no input could be read");
    writer.commit(changes.removed, changes.entries);
    if (!writer.is_new() || !writer.pending_before().empty()) compact(writer, name, context);
    context.reporter.note(describe_counts(name, changes.counts, run_time.seconds()));
    return changes.counts;
}

}  // namespace lcsk::jobs
