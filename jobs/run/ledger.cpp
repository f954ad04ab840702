#include "jobs/run/ledger.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "io/error.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/run/budget.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/changes.hpp"

namespace lcsk::jobs {

void check_output_folder(const OutputPaths& paths) {
    if (::access((paths.folder / ".").c_str(), W_OK) == 0) return;
    throw io::InputError(fmt::format("cannot write the output {}: its folder {}: {}", paths.results.string(),
                                     paths.folder.string(), std::strerror(errno)));
}

Ledger::Ledger(const Job& job, const std::string& command_line, const engine::Stop& stop)
    : job_(job), stop_(stop), header_(header_of(job, command_line)), paths_(job.output) {
    check_output_folder(paths_);
    lock_.emplace(paths_.lock, paths_.results);
    stored_ = open_for_job(paths_, header_, job.overwrite);
}

Ledger::~Ledger() {
    if (!journal_ || !progress_) return;
    const std::uint64_t done = progress_->done();
    progress_.reset();
    try {
        journal_->sync();
        tell(fmt::format("{} of {} are finished, and kept in {}", with_commas(done),
                         counted(survey_->pairs_total(), "pair"), paths_.journal.string()));
    } catch (const io::WorkError&) {
        tell(fmt::format("what was written before the failure is kept in {}", paths_.journal.string()));
    }
}

void Ledger::tell(const std::string& text) const {
    if (!job_.quiet) note(text);
}

const Survey& Ledger::survey(const Catalog& catalog, const engine::Comparer& comparer, const Allowance& allowance) {
    catalog_ = &catalog;
    return survey_.emplace(survey_job(job_, header_, catalog, comparer, stored_, allowance.memory_bytes));
}

void Ledger::begin(const std::string& workers) {
    if (survey_->to_do.empty()) return;
    const Layout& layout = survey_->layout;
    journal_.emplace(paths_.journal, stored_.under_way() != nullptr ? stored_.journal->condition().good_end : 0,
                     header_.format_version);
    const JournalSection* last = stored_.under_way();
    if (last != nullptr && last->layout().order() == layout.order() && same_results(last->layout(), layout)) {
        section_ = last->id();
    } else {
        const std::string description =
            io::encode_description(layout.overview(), layout.coverage(), records_of(*catalog_));
        section_ = journal_->append_description(description);
    }

    const std::uint64_t total = survey_->pairs_total();
    const std::uint64_t to_do = survey_->pairs_to_do();
    const std::uint64_t reused = total - to_do - layout.unreadable_count();
    tell(fmt::format("{}, {}{}; computing {} on {}", counted(layout.sequences().size(), "sequence"),
                     counted(total, "pair"), reused > 0 ? fmt::format(", {} already done", with_commas(reused)) : "",
                     with_commas(to_do), workers));
    stored_.journal.reset();
    progress_.emplace(total - to_do, total, job_.quiet);
}

void Ledger::record(const io::Entry& entry) {
    journal_->append_entry(section_, io::encode_entry(entry));
    std::uint64_t pairs = 0;
    for (const io::Rectangle& rectangle : entry.finished) {
        for_each_span(rectangle, [&](const Span& span) { pairs += survey_->layout.count(span); });
    }
    progress_->advance(pairs);
}

void Ledger::note_rearranged(Content x, Content y) {
    if (!told_rearranged_.exchange(true) && !job_.quiet) hint_at_rearrangement(survey_->layout, x, y);
}

bool Ledger::file_is_up_to_date(const std::vector<io::RecordRow>& records) const {
    // The journal may hold rows that replace those of the file.
    if (!stored_.file) return false;
    if (stored_.journal && header_.definition().may_be_outdated(stored_.file->layout().header(), header_)) return false;
    return survey_->to_do.empty() && same_results(stored_.file->layout(), survey_->layout) &&
           stored_.file->records() == records;
}

// The file is made from what the disk holds, and only if that is the whole job.
void Ledger::read_journal_back() {
    stored_.journal = Journal::open(paths_.journal);
    const Layout& layout = survey_->layout;
    const JournalSection* ours = stored_.under_way();
    const std::uint64_t missing = layout.count(
        ours != nullptr && ours->id() == section_ ? survey_->to_do.without(ours->finished()) : survey_->to_do);
    if (missing == 0) return;
    throw io::WorkError(
        fmt::format("{} was damaged or removed during the run, and lacks {}: run the same command again",
                    paths_.journal.string(), counted(missing, "pair")));
}

ExitCode Ledger::finish(const Allowance& allowance) {
    const Layout& layout = survey_->layout;
    const std::uint64_t total = survey_->pairs_total();
    const std::vector<io::RecordRow> records = records_of(*catalog_);
    std::string summary =
        fmt::format("nothing to do: {} is up to date, with {}", job_.output.string(), counted(total, "pair"));
    if (!file_is_up_to_date(records)) {
        if (journal_) read_journal_back();
        Assembly assembly(layout, paths_.folder, sorting_bytes(allowance), stop_);
        for (Source* source : stored_.sources()) assembly.add(*source);
        lock_->confirm();
        const std::uint64_t rows = assembly.write(paths_.results, records, run_time_);
        const std::uint64_t computed = survey_->pairs_to_do();
        summary = fmt::format("wrote {} in {}: {} computed, {} reused{}", job_.output.string(),
                              duration_text(run_time_.seconds()), counted(computed, "pair"),
                              with_commas(total - computed - layout.unreadable_count()),
                              rows < total ? fmt::format(", {} kept", counted(rows, "row")) : "");
    }
    progress_.reset();
    journal_.reset();
    ::unlink(paths_.journal.c_str());
    tell(summary);
    return verdict_on(layout);
}

void hint_at_rearrangement(const Layout& layout, Content x, Content y) {
    const auto [a, b] = std::minmax(layout.order()[x], layout.order()[y]);
    note(
        fmt::format("{} and {} look rearranged: they share most of their k-strings, but few in one order. "
                    "--measure ani compares genomes whatever their origin, strands and contig order",
                    layout.sequences()[a].name, layout.sequences()[b].name));
}

ExitCode verdict_on(const Layout& layout) {
    if (layout.unreadable_count() == 0) return ExitCode::done;
    warn(fmt::format("unreadable inputs left {} without a result", counted(layout.unreadable_count(), "pair")));
    return ExitCode::incomplete;
}

}  // namespace lcsk::jobs
