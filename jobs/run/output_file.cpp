#include "jobs/run/output_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "io/base/error.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/coverage.hpp"
#include "jobs/run/budget.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/changes.hpp"

namespace lcsk::jobs {

void check_output_folder(const OutputPaths& paths) {
    if (::access((paths.folder / ".").c_str(), W_OK) == 0) return;
    throw io::InputError(fmt::format("cannot write the output {}: its folder {}: {}", paths.results.string(),
                                     paths.folder.string(), std::strerror(errno)));
}

OutputFile::OutputFile(const std::filesystem::path& path, Access access, const io::ResultsHeader& header,
                       bool overwrite, Reporter& reporter)
    : paths_(path) {
    check_output_folder(paths_);
    if (access == Access::write) lock_.emplace(paths_.lock, paths_.results);
    stored_ = open_for_job(paths_, header, overwrite, reporter);
    found_journal_ = stored_.journal != nullptr;
}

void OutputFile::open_journal(const JobLayout& layout, const Collection& collection) {
    const JournalSection* last = stored_.under_way();
    journal_.emplace(paths_.journal, last != nullptr ? stored_.journal->condition().good_end : 0,
                     layout.header().format_version);
    if (last != nullptr && last->layout().ids().first_rows() == layout.ids().first_rows() &&
        same_results(last->layout(), layout) && last->layout().header().refresh == layout.header().refresh) {
        section_ = last->id();
    } else {
        section_ = journal_->append_description(
            io::encode_description(layout.overview(), coverage_of(layout), collection.records()));
    }
    stored_.journal.reset();
}

bool OutputFile::is_up_to_date(const JobLayout& layout, const std::vector<io::RecordRow>& records) const {
    if (!stored_.file) return false;
    const JobLayout& written = stored_.file->layout();
    // An earlier run's journal may hold rows that replace those of the file.
    if (found_journal_ && layout.header().definition().may_be_outdated(written.header(), layout.header())) return false;
    return same_results(written, layout) && stored_.file->records() == records;
}

// The file is made from what the disk holds, and only if that is all that was recorded.
void OutputFile::read_journal_back(const JobLayout& layout, const PairRanges& recorded) {
    stored_.journal = Journal::open(paths_.journal);
    const JournalSection* ours = stored_.under_way();
    const std::uint64_t missing = layout.pair_map().count(
        ours != nullptr && ours->id() == section_ ? recorded.without(ours->finished()) : recorded);
    if (missing == 0) return;
    throw io::WorkError(
        fmt::format("{} was damaged or removed during the run, and lacks {}: run the same command again",
                    paths_.journal.string(), counted(missing, "pair")));
}

std::optional<std::uint64_t> OutputFile::finish(const JobLayout& layout, const PairRanges& recorded,
                                                const Collection& collection, const ResourceLimits& resources,
                                                const engine::Stopwatch& run_time, const engine::Stop& stop) {
    const std::vector<io::RecordRow> records = collection.records();
    std::optional<std::uint64_t> rows;
    if (!recorded.empty() || !is_up_to_date(layout, records)) {
        if (journal_) read_journal_back(layout, recorded);
        Assembly assembly(layout, paths_.folder, sorting_bytes(resources), stop);
        assembly.add_newest_first(stored_.parts());
        lock_->confirm();
        rows = assembly.write(paths_.results, records, run_time);
    }
    journal_.reset();
    ::unlink(paths_.journal.c_str());
    return rows;
}

}  // namespace lcsk::jobs
