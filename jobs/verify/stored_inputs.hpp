// The sequences that a results file names, read again from their files.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "io/index/index_reader.hpp"
#include "io/results/model.hpp"
#include "jobs/catalog/sequence_store.hpp"

namespace lcsk::jobs {

class StoredInputs {
public:
    // Reads every file once, in parallel, and keeps sequences up to `memory_bytes`. `overview` must outlive it.
    StoredInputs(const io::Overview& overview, std::uint64_t memory_bytes);

    // Each gives a line for each file that no longer holds what it did, that cannot be read, or that was a pipe.
    std::vector<std::string> changed() const { return lines_about(State::changed); }
    std::vector<std::string> unreadable() const { return lines_about(State::unreadable); }
    std::vector<std::string> pipes() const { return lines_about(State::pipe); }

    // Gives null where the sequence's file is one of the above, or was not readable for the job either.
    SequencePtr get(std::int64_t sequence);

private:
    enum class State : std::uint8_t { good, changed, unreadable, pipe };

    struct File {
        std::string path;
        std::vector<std::int64_t> rows;
        std::uint64_t bytes = 0;
        State state = State::good;
        std::string line;
    };

    void load(File& file);
    std::vector<SequencePtr> read(const std::string& path);
    void release(const File& file);
    std::vector<std::string> lines_about(State state) const;

    const io::Overview& overview_;
    std::vector<File> files_;
    std::mutex indexes_mutex_;
    std::map<std::string, io::IndexReader> indexes_;
    std::vector<std::int64_t> file_of_;  // It is indexed by sequence, and holds -1 for one without a file.
    std::vector<SequencePtr> loaded_;    // It is indexed by sequence.
    std::deque<std::size_t> borrowed_;   // These files are loaded beyond the resources. The last used comes first.
};

}  // namespace lcsk::jobs
