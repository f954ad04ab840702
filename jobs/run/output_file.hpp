// Owns a job's output during a run. It holds the lock, keeps the journal, and writes the results file.
#pragma once

#include <optional>

#include "engine/core/stop.hpp"
#include "engine/core/stopwatch.hpp"
#include "io/base/lock.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/stored/stored_work.hpp"

namespace lcsk::jobs {

// Throws io::InputError unless the output's folder is there and can be written.
void check_output_folder(const OutputPaths& paths);

// Its steps come in the order in which they are declared. Until open_journal, it changes nothing that outlasts it.
class OutputFile {
public:
    enum class Access : std::uint8_t { write, read_only };

    // Locks the output unless it is only read, and opens what it holds.
    OutputFile(const std::filesystem::path& path, Access access, const io::ResultsHeader& header, bool overwrite,
               Reporter& reporter);

    const OutputPaths& paths() const { return paths_; }
    const StoredWork& stored() const { return stored_; }

    // From here on `stored` lacks the earlier journal, whose memory is needed for computing.
    void open_journal(const JobLayout& layout, const Collection& collection);
    void append(const io::Entry& entry) { journal_->append_entry(section_, io::encode_entry(entry)); }
    bool has_open_journal() const { return journal_.has_value(); }
    // A run that ends unfinished calls this.
    void sync_journal() { journal_->sync(); }

    // Writes the results file unless it is up to date, and only then removes the journal. `recorded` has the pairs
    // that were appended. It returns how many rows it wrote, or nothing where the file was up to date.
    std::optional<std::uint64_t> finish(const JobLayout& layout, const PairRanges& recorded,
                                        const Collection& collection, const ResourceLimits& resources,
                                        const engine::Stopwatch& run_time, const engine::Stop& stop);

private:
    bool is_up_to_date(const JobLayout& layout, const std::vector<io::RecordRow>& records) const;
    void read_journal_back(const JobLayout& layout, const PairRanges& recorded);

    OutputPaths paths_;
    std::optional<io::OutputLock> lock_;
    StoredWork stored_;
    bool found_journal_ = false;
    std::optional<io::JournalWriter> journal_;
    std::uint64_t section_ = 0;
};

}  // namespace lcsk::jobs
