// One run of a job, from its inputs to its results. Every command that computes takes these steps:
//
//     JobRun run(context);
//     run.prepare();   // or with inputs of its own
//     run.compute();   // or with a source of pairs of its own
//     run.finish();    // and then perhaps run.results()
//
// A job with an output reuses what that holds and keeps a journal. One without keeps its rows in memory, and only those
// that pass its budget go to a temporary file. A run prints nothing, and changes nothing that belongs to the process.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "jobs/catalog/scan_cache.hpp"
#include "jobs/executor/context.hpp"
#include "jobs/run/output_file.hpp"
#include "jobs/run/pipeline.hpp"
#include "jobs/run/round_scheduler.hpp"
#include "jobs/sources/pair_source.hpp"
#include "jobs/stored/assembly.hpp"

namespace lcsk::jobs {

// Its steps use the threads of the caller's arena, which on_threads provides.
class JobRun final : public RowSink {
public:
    // With read_only access the run can be prepared, but no more.
    explicit JobRun(RunContext context, OutputFile::Access access = OutputFile::Access::write);
    // An unfinished run syncs its journal, and says how far that is.
    ~JobRun() override;

    // Sets the job against what is stored, and divides the memory. The first form reads the files that the job names.
    // Both throw io::InputError where the job cannot fit, or would lose stored work without leave to.
    void prepare();
    void prepare(JobInputs inputs);
    // It is for a caller that reads the files itself, and is null where the job has no output.
    ScanCache* scan_cache() { return scan_cache_ ? &*scan_cache_ : nullptr; }

    // Takes memory out of a prepared run's budget, for a source that keeps it through all its rounds. It returns false,
    // and takes none, where that would leave the pipeline too little.
    bool set_aside(std::uint64_t bytes);

    void compute();
    void compute(PairSource& source);

    // Writes the results file, if the job has an output.
    void finish();
    // Takes the place of `finish` where a later run is to write the file. All that was computed is then on disk.
    void sync();
    // Gives the rows of a finished run in the job's order, as exports and reports read them.
    io::ResultsSource& results();

    // These describe a prepared run.
    const RunContext& context() const { return context_; }
    const StoredWork& stored() const { return output_ ? output_->stored() : nothing_stored_; }
    const JobLayout& layout() const { return *layout_; }
    const Collection& collection() const { return *collection_; }
    const PairRanges& to_do() const { return to_do_; }
    const MemoryDemand& demand() const { return demand_; }
    std::uint64_t pairs_total() const { return layout_->header().pairs_total; }
    std::uint64_t pairs_to_do() const { return layout_->pair_map().count(to_do_); }
    SourceContext source_context() const;
    PipelineParts pipeline_parts() const;

    // These are the steps of `compute`, for a caller that spreads the batches over several workers. `workers` says who
    // they are, as in "8 threads". A round may start only once every batch of the one before has been recorded.
    void begin(PairSource& source, const std::string& workers);
    bool start_round(BatchLimits limits, unsigned worker_count);
    std::optional<Batch> next_batch(unsigned worker);
    // These two may be called from several threads at once.
    void record(const io::Entry& entry) override;
    void note_rearranged(SequenceId x, SequenceId y) override;

private:
    void skip(const PairRanges& pairs);
    void show_progress() const;
    std::string summary(std::optional<std::uint64_t> rows_written) const;

    RunContext context_;
    engine::Stopwatch run_time_;
    io::ResultsHeader header_;
    std::optional<OutputFile> output_;
    StoredWork nothing_stored_;
    std::optional<ScanCache> scan_cache_;

    std::unique_ptr<Collection> collection_;
    std::unique_ptr<engine::Comparer> comparer_;
    std::optional<JobLayout> layout_;
    PairRanges to_do_;
    MemoryDemand demand_;
    Budget budget_;

    PairSource* source_ = nullptr;
    PairRanges unsettled_;  // No round has named these of to_do_ yet.
    std::optional<Round> round_;
    std::optional<RoundScheduler> scheduler_;

    std::mutex record_mutex_;
    std::uint64_t pairs_reused_ = 0;
    std::uint64_t pairs_skipped_ = 0;
    std::uint64_t pairs_done_ = 0;
    std::uint64_t done_before_round_ = 0;  // These two give the progress of a selective source.
    std::uint64_t pairs_in_round_ = 0;
    bool told_rearranged_ = false;
    std::optional<AssembledResults> rows_in_memory_;
    std::optional<io::ResultsReader> written_;
};

}  // namespace lcsk::jobs
