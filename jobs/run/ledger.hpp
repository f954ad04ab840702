// The one owner of an output during a run. It holds the lock, keeps the journal, and writes the results file.
#pragma once

#include <optional>
#include <string>

#include "engine/core/stopwatch.hpp"
#include "io/journal/lock.hpp"
#include "jobs/exit_code.hpp"
#include "jobs/run/allowance.hpp"
#include "jobs/run/progress.hpp"
#include "jobs/run/recorder.hpp"
#include "jobs/stored/survey.hpp"

namespace lcsk::jobs {

// Throws io::InputError unless the output's folder is there and can be written.
void check_output_folder(const OutputPaths& paths);

// Its steps come in the order in which they are declared. Until `begin`, it changes nothing that outlasts it.
class Ledger final : public Listener {
public:
    // Locks the output and opens what it holds. `job` and `stop` must outlive it.
    Ledger(const Job& job, const std::string& command_line, const engine::Stop& stop);
    // Of an unfinished run, it syncs the journal and says how far that is.
    ~Ledger() override;

    StoredPaths stored_paths() const { return stored_.sequence_paths(); }

    // `catalog` must outlive its use.
    const Survey& survey(const Catalog& catalog, const engine::Comparer& comparer, const Allowance& allowance);

    // Opens the journal, if there is anything to do. `workers` says who will do it, such as "8 threads".
    void begin(const std::string& workers);
    // These two may be called from several threads at once.
    void record(const io::Entry& entry) override;
    void note_rearranged(Content x, Content y) override;

    // Writes the results file unless it is up to date, and only then removes the journal.
    ExitCode finish(const Allowance& allowance);

private:
    bool file_is_up_to_date(const std::vector<io::RecordRow>& records) const;
    void read_journal_back();
    void tell(const std::string& text) const;

    const Job& job_;
    const engine::Stop& stop_;
    engine::Stopwatch run_time_;
    io::ResultsHeader header_;
    OutputPaths paths_;
    std::optional<io::OutputLock> lock_;
    Stored stored_;
    const Catalog* catalog_ = nullptr;
    std::optional<Survey> survey_;
    std::optional<io::JournalWriter> journal_;
    std::uint64_t section_ = 0;
    std::optional<Progress> progress_;
    std::atomic<bool> told_rearranged_ = false;
};

// The hint that a plain score understates how alike two genomes are.
void hint_at_rearrangement(const Layout& layout, Content x, Content y);

// `done`, or `incomplete` with a warning that counts the pairs without a result.
ExitCode verdict_on(const Layout& layout);

}  // namespace lcsk::jobs
