#include "jobs/stored/store.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "io/results/writer.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/changes.hpp"

namespace lcsk::jobs {
namespace {

// Rows that no file holds, for exports and reports. Those that pass their memory go to a temporary file.
struct AssembledResults final : io::ResultsSource {
    AssembledResults(const JobLayout& layout, std::function<std::vector<io::RecordRow>()> records, std::uint64_t bytes)
        : job(layout.overview()), read_records(std::move(records)), assembly(layout, {}, bytes, never) {}

    const io::Overview& overview() const override { return job; }
    std::vector<io::RecordRow> records() override { return read_records(); }
    void scan(io::Detail /*detail*/, const io::RowBatchVisitor& sink) override { assembly.scan(sink); }

    StoredWork stored;  // Owns the layout, where that is an unfinished job's.
    io::Overview job;
    std::function<std::vector<io::RecordRow>()> read_records;
    engine::Stop never;
    Assembly assembly;
};

class MemoryLog final : public RowLog {
public:
    MemoryLog(const JobLayout& layout, const Collection& collection, std::uint64_t memory_bytes)
        : layout_(layout),
          rows_(std::make_unique<AssembledResults>(layout, [&] { return collection.records(); }, memory_bytes)) {}

    void append(std::string_view entry, std::uint64_t /*pairs_done*/) override {
        for (io::ByteReader rows(io::decode_entry(entry).rows); !rows.at_end();)
            rows_->assembly.add(io::read_row(rows));
    }

    Results assemble(const PairRanges& /*appended*/) override {
        rows_->job.header.pairs_done = layout_.pair_count();
        return Results(std::move(rows_));
    }

private:
    const JobLayout& layout_;
    std::unique_ptr<AssembledResults> rows_;
};

}  // namespace

class Store::JournalLog final : public RowLog {
public:
    JournalLog(Store& store, const JobLayout& layout, const Collection& collection, const PairRanges& to_do)
        : store_(store),
          paths_(*store.paths_),
          stored_(std::move(store.earlier_)),
          found_journal_(stored_.journal != nullptr),
          layout_(layout),
          collection_(collection),
          pairs_done_(layout.header().pairs_total - layout.pair_map().count(to_do)) {
        if (to_do.empty()) return;
        const JournalSection* last = stored_.under_way();
        journal_.emplace(store.lock_->open(paths_.journal), last != nullptr ? stored_.journal->condition.good_end : 0,
                         layout.header().format_version);
        if (last != nullptr && last->layout().ids().first_rows() == layout.ids().first_rows() &&
            same_results(last->layout(), layout) && last->layout().header().refresh == layout.header().refresh) {
            section_ = last->id();
        } else {
            section_ = journal_->append_description(
                io::encode_description(layout.overview(), coverage_of(layout), collection.records()));
        }
        stored_.journal.reset();  // Its memory is needed for computing.
    }

    ~JournalLog() override {
        if (!journal_) return;
        Reporter& reporter = store_.context_.reporter;
        reporter.end_progress();
        try {
            journal_->sync();
            reporter.note(fmt::format("{} of {} are finished, and kept in {}", with_commas(pairs_done_),
                                      counted(layout_.header().pairs_total, "pair"), paths_.journal.string()));
        } catch (const io::WorkError&) {
            reporter.note(fmt::format("what was written before the failure is kept in {}", paths_.journal.string()));
        }
    }

    void append(std::string_view entry, std::uint64_t pairs_done) override {
        journal_->append_entry(section_, entry);
        pairs_done_ = pairs_done;
    }

    void sync() override {
        if (journal_) journal_->sync();
    }

    // The journal goes only once the results file is whole.
    Results assemble(const PairRanges& appended) override {
        const std::vector<io::RecordRow> records = collection_.records();
        std::optional<std::uint64_t> rows;
        if (!appended.empty() || !is_up_to_date(records)) {
            if (journal_) read_journal_back(appended);
            Assembly assembly(layout_, paths_.folder, sorting_bytes(store_.context_.resources), store_.context_.stop);
            assembly.add_newest_first(stored_.parts());
            rows = assembly.write(*store_.lock_, records, store_.context_.run_time);
        }
        journal_.reset();
        stored_ = {};
        store_.lock_->remove(paths_.journal);
        store_.scan_cache_->note_job_finished();
        return {paths_.results, rows};
    }

private:
    bool is_up_to_date(const std::vector<io::RecordRow>& records) const {
        if (!stored_.file) return false;
        const JobLayout& written = stored_.file->layout();
        // An earlier run's journal may hold rows that replace those of the file.
        if (found_journal_ && layout_.header().definition().may_be_outdated(written.header(), layout_.header()))
            return false;
        return same_results(written, layout_) && stored_.file->records() == records;
    }

    // The file is made from what the disk holds, and only if that is all that was appended.
    void read_journal_back(const PairRanges& appended) {
        stored_.journal = Journal::open(paths_.journal);
        const JournalSection* ours = stored_.under_way();
        const std::uint64_t missing = layout_.pair_map().count(
            ours != nullptr && ours->id() == section_ ? appended.without(ours->finished()) : appended);
        if (missing == 0) return;
        throw io::WorkError(
            fmt::format("{} was damaged or removed during the run, and lacks {}: run the same command again",
                        paths_.journal.string(), counted(missing, "pair")));
    }

    Store& store_;
    const OutputPaths& paths_;
    StoredWork stored_;
    bool found_journal_;
    const JobLayout& layout_;
    const Collection& collection_;
    std::uint64_t pairs_done_;
    std::optional<io::JournalWriter> journal_;
    std::uint64_t section_ = 0;
};

io::ResultsSource& Results::rows() {
    if (!rows_) rows_ = std::make_unique<io::ResultsReader>(file_);
    return *rows_;
}

Store::Store(const RunContext& context, Access access)
    : context_(context), header_(header_of(context.job, context.command_line)) {
    const Job& job = context.job;
    if (job.output.empty()) return;
    const OutputPaths& paths = paths_.emplace(job.output);
    check_output_folder(paths);
    if (access == Access::write) io::remove_unfinished_results(lock_.emplace(paths.lock, paths.results));
    earlier_ = open_for_job(paths, header_, job.overwrite, context.reporter);
    const ScanCache::Use use{.may_write = access == Access::write, .has_work = job.shard || !earlier_.parts().empty()};
    scan_cache_.emplace(paths.scan_cache(header_), job, use, context.stop);
}

std::unique_ptr<RowLog> Store::open_log(const JobLayout& layout, const Collection& collection,
                                        const PairRanges& to_do) {
    if (paths_) return std::make_unique<JournalLog>(*this, layout, collection, to_do);
    return std::make_unique<MemoryLog>(layout, collection, shares::rows_in_memory.of(context_.resources.memory_bytes));
}

void check_output_folder(const OutputPaths& paths) {
    if (::access((paths.folder / ".").c_str(), W_OK) == 0) return;
    throw io::InputError(fmt::format("cannot write the output {}: its folder {}: {}", paths.results.string(),
                                     paths.folder.string(), std::strerror(errno)));
}

std::uint64_t sorting_bytes(const ResourceLimits& resources) {
    const std::uint64_t taken = resources.own_part(settled_resident_bytes()) + io::ResultsWriter::memory_bytes;
    return shares::sorted_rows.of(resources.memory_bytes - std::min(resources.memory_bytes, taken));
}

std::unique_ptr<io::ResultsSource> open_results(const std::filesystem::path& path, Reporter& reporter) {
    const OutputPaths paths(path);
    std::error_code absent;
    StoredWork stored =
        std::filesystem::exists(paths.journal, absent) ? open_for_looking(paths, reporter) : StoredWork();
    if (JournalSection* job = stored.under_way()) {
        constexpr std::uint64_t memory_bytes = std::uint64_t{32} << 20;
        auto results =
            std::make_unique<AssembledResults>(job->layout(), [job] { return job->records(); }, memory_bytes);
        results->job.header.pairs_done = static_cast<std::int64_t>(stored.pairs_done());
        results->assembly.add_newest_first(stored.parts());
        results->stored = std::move(stored);
        return results;
    }
    if (!stored.journal || stored.file) return std::make_unique<io::ResultsReader>(path);
    throw io::WorkError(fmt::format("{} is not finished, and {} holds no pairs that can be read", path.string(),
                                    paths.journal.string()));
}

}  // namespace lcsk::jobs
