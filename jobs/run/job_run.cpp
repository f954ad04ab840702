#include "jobs/run/job_run.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "jobs/collection/file_collection.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/pairs/numbering.hpp"
#include "jobs/screen/screening.hpp"
#include "jobs/sources/sources.hpp"
#include "jobs/stored/changes.hpp"

namespace lcsk::jobs {

JobRun::JobRun(RunContext context, OutputFile::Access access)
    : context_(std::move(context)), header_(header_of(context_.job, context_.command_line)) {
    const Job& job = context_.job;
    if (job.output.empty()) return;
    output_.emplace(job.output, access, header_, job.overwrite, context_.reporter);
    const ScanCache::Use use{.may_write = access == OutputFile::Access::write,
                             .has_work = job.shard || !stored().parts().empty()};
    scan_cache_.emplace(output_->paths().scan_cache(header_), job, use, context_.stop);
}

JobRun::~JobRun() {
    Reporter& reporter = context_.reporter;
    reporter.end_progress();
    if (!output_ || !output_->has_open_journal()) return;
    const std::string journal = output_->paths().journal;
    try {
        output_->sync_journal();
        reporter.note(fmt::format("{} of {} are finished, and kept in {}", with_commas(pairs_done_),
                                  counted(pairs_total(), "pair"), journal));
    } catch (const io::WorkError&) {
        reporter.note(fmt::format("what was written before the failure is kept in {}", journal));
    }
}

void JobRun::prepare() {
    const Job& job = context_.job;
    prepare(inputs_from_files(job, context_.resources.memory_bytes, context_.stop, [&](SequenceStore& store) {
        return build_catalog(job, store, stored().sequence_paths(), scan_cache());
    }));
}

void JobRun::prepare(JobInputs inputs) {
    const Job& job = context_.job;
    const ResourceLimits& resources = context_.resources;
    collection_ = std::move(inputs.collection);
    make_room_for_bookkeeping(*collection_, inputs.pairs, resources);
    comparer_ = comparer_for(job, *collection_);
    JobLayout& layout = layout_.emplace(layout_of(header_, *collection_, std::move(inputs.pairs), *comparer_));
    for (const std::string& warning : layout.overview().warnings) context_.reporter.warn(warning);

    std::vector<const JobLayout*> earlier;
    for (const StoredPart* part : stored().parts()) earlier.push_back(&part->layout());
    number_for_working(layout, earlier);
    if (!job.prune && !job.overwrite) refuse_losses(stored(), layout);
    // A row settled by itself takes up to 80 bytes in the sets that pass through here, and they may have a fifth.
    to_do_ = layout.scope().without(stored().settled(layout, resources.memory_bytes / 400));
    layout.header().oldest_method = stored().oldest_method(layout, resources.memory_bytes / 400);
    if (layout.header().oldest_method < header_.oldest_method) {
        context_.reporter.warn(fmt::format(
            "{} holds pairs of an earlier method, whose values differ a little and lack total_ani and snps. They are "
            "kept; add --refresh to compute them again",
            job.output.string()));
    }
    if (const auto hint = hint_on_short_sequences(job, layout); hint && !to_do_.empty()) context_.reporter.hint(*hint);
    unsettled_ = to_do_;
    pairs_done_ = pairs_total() - pairs_to_do();
    pairs_reused_ = pairs_done_ - layout.unreadable_count();

    demand_ = demand_of(layout, to_do_, *comparer_);
    budget_ = make_budget(demand_, resources, *comparer_, *collection_);
    if (scan_cache_) scan_cache_->note_job_accepted();
}

bool JobRun::set_aside(std::uint64_t bytes) {
    constexpr std::uint64_t least_working_bytes = std::uint64_t{32} << 20;
    const std::uint64_t working_bytes =
        std::max(2 * (demand_.pair_sequences_bytes + demand_.pair_scratch_bytes), least_working_bytes);
    if (bytes + working_bytes > source_context().memory_bytes + budget_.store_bytes) return false;
    ResourceLimits rest = context_.resources;
    rest.memory_bytes -= bytes;
    budget_ = make_budget(demand_, rest, *comparer_, *collection_);
    return true;
}

SourceContext JobRun::source_context() const {
    return {context_.job, *layout_,      to_do_,
            *collection_, context_.stop, budget_.cache_bytes + budget_.batches_in_flight * budget_.scratch_bytes};
}

PipelineParts JobRun::pipeline_parts() const {
    return {header_, *comparer_, *collection_, layout_->ids().first_rows(), budget_, context_.job.time_limit_seconds};
}

void JobRun::compute() {
    compute(*make_pair_source(source_context()));
}

void JobRun::compute(PairSource& source) {
    begin(source, counted(context_.resources.threads, "thread"));
    Pipeline pipeline(pipeline_parts());
    while (start_round(budget_.limits, 1)) pipeline.run([this] { return next_batch(0); }, *this, context_.stop);
}

void JobRun::begin(PairSource& source, const std::string& workers) {
    source_ = &source;
    for (StoredPart* part : stored().parts()) {
        if (!source.listens()) break;
        part->for_each_row_for(*layout_, false, [&](const io::PackedRow& row) {
            if (!to_do_.contains(row.values.a, row.values.b)) source.hear(row.values);
        });
    }
    if (!output_) {
        // The budget leaves a sixteenth of the memory spare, and the rows may have half of that.
        rows_in_memory_.emplace(
            *layout_, 0, [this] { return collection_->records(); }, context_.resources.memory_bytes / 32);
    }
    if (to_do_.empty()) return;
    if (output_) output_->open_journal(*layout_, *collection_);
    context_.reporter.note(
        fmt::format("{}, {}{}; {} {} on {}", counted(collection_->size(), "sequence"), counted(pairs_total(), "pair"),
                    pairs_reused_ > 0 ? fmt::format(", {} already done", with_commas(pairs_reused_)) : "",
                    context_.job.screen ? "screening" : "computing", with_commas(pairs_to_do()), workers));
}

bool JobRun::start_round(BatchLimits limits, unsigned worker_count) {
    scheduler_.reset();
    while (!round_ || !round_->is_last) {
        context_.stop.check();
        round_ = source_->next_round();
        if (!round_) break;
        round_->to_compute = round_->to_compute.within(unsettled_);
        unsettled_ = unsettled_.without(round_->to_compute);
        skip(std::exchange(round_->skipped, {}).within(unsettled_));
        if (round_->to_compute.empty()) continue;
        if (source_->is_selective()) {
            context_.reporter.end_progress();
            done_before_round_ = pairs_done_;
            pairs_in_round_ = layout_->pair_map().count(round_->to_compute);
        }
        show_progress();
        scheduler_.emplace(round_->to_compute, Costs(*comparer_, *layout_), limits, worker_count);
        return true;
    }
    round_.reset();
    source_ = nullptr;
    return false;
}

void JobRun::skip(const PairRanges& pairs) {
    if (pairs.empty()) return;
    unsettled_ = unsettled_.without(pairs);
    pairs_skipped_ += layout_->pair_map().count(pairs);
    record({pairs.rectangles(), {}});
}

// Pairs that the screen skips, now or in an earlier run, would put the bar at 99% and make nonsense of the time left.
void JobRun::show_progress() const {
    if (source_->is_selective()) {
        context_.reporter.show_progress(pairs_done_ - done_before_round_, pairs_in_round_);
        return;
    }
    const std::uint64_t left_out = pairs_skipped_ + (context_.job.screen ? pairs_reused_ : 0);
    context_.reporter.show_progress(pairs_done_ - left_out, pairs_total() - left_out);
}

std::optional<Batch> JobRun::next_batch(unsigned worker) {
    std::optional<Batch> batch = scheduler_->next(worker);
    if (!batch || round_->is_last) return batch;
    std::erase_if(batch->retired, [&](SequenceId x) { return !round_->is_needed_later || round_->is_needed_later(x); });
    return batch;
}

void JobRun::record(const io::Entry& entry) {
    const std::lock_guard lock(record_mutex_);
    if (output_) output_->append(entry);
    const bool reads_rows = rows_in_memory_ || source_->listens();
    for (io::ByteReader rows(entry.rows); reads_rows && !rows.at_end();) {
        const io::PackedRow row = io::read_row(rows);
        if (rows_in_memory_) rows_in_memory_->assembly().add(row);
        if (source_->listens()) source_->hear(row.values);
    }
    for (const io::Rectangle& rectangle : entry.finished) {
        for_each_span(rectangle, [&](const PairSpan& span) { pairs_done_ += layout_->pair_map().count(span); });
    }
    if (scheduler_) show_progress();
}

void JobRun::note_rearranged(SequenceId x, SequenceId y) {
    const std::lock_guard lock(record_mutex_);
    if (std::exchange(told_rearranged_, true)) return;
    const auto [a, b] = std::minmax(layout_->ids().first_rows()[x], layout_->ids().first_rows()[y]);
    context_.reporter.hint(
        fmt::format("{} and {} look rearranged: they share most of their k-strings, but few in one order. "
                    "--measure ani compares genomes whatever their origin, strands and contig order",
                    layout_->sequences()[a].name, layout_->sequences()[b].name));
}

void JobRun::finish() {
    collection_->keep_at_most(0);
    if (!unsettled_.empty()) layout_->set_scope(layout_->scope().without(unsettled_));
    std::optional<std::uint64_t> rows;
    if (output_) {
        rows = output_->finish(*layout_, to_do_.without(unsettled_), *collection_, context_.resources, run_time_,
                               context_.stop);
    } else {
        rows_in_memory_->set_pairs_done(pairs_done_);
    }
    if (scan_cache_) scan_cache_->note_job_finished();
    context_.reporter.end_progress();
    if (output_) context_.reporter.note(summary(rows));
}

void JobRun::sync() {
    if (output_ && output_->has_open_journal()) output_->sync_journal();
}

std::string JobRun::summary(std::optional<std::uint64_t> rows_written) const {
    const std::string output = context_.job.output;
    if (!rows_written) {
        return fmt::format("nothing to do: {} is up to date, with {}", output, counted(pairs_done_, "pair"));
    }
    const std::uint64_t computed = pairs_done_ - pairs_reused_ - pairs_skipped_ - layout_->unreadable_count();
    return fmt::format("wrote {} in {}: {} computed, {} reused{}{}", output, duration_text(run_time_.seconds()),
                       counted(computed, "pair"), with_commas(pairs_reused_),
                       pairs_skipped_ > 0 ? fmt::format(", {} skipped", with_commas(pairs_skipped_)) : "",
                       *rows_written < pairs_done_ ? fmt::format(", {} kept", counted(*rows_written, "row")) : "");
}

io::ResultsSource& JobRun::results() {
    if (rows_in_memory_) return *rows_in_memory_;
    if (!written_) written_.emplace(output_->paths().results);
    return *written_;
}

}  // namespace lcsk::jobs
