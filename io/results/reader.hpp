// Reads a results file. Every checksum and every reference between tables is checked on the way.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>

#include "io/results/model.hpp"

namespace lcsk::io {

// Throws InputError for a file that is missing, is not a results file or has a newer format version, and WorkError,
// naming the part, for one that is damaged. For one thread at a time.
class ResultsReader : public ResultsSource {
public:
    explicit ResultsReader(const std::filesystem::path& path);
    ~ResultsReader() override;

    const Overview& overview() const override { return overview_; }
    std::vector<RecordRow> records() override;
    void scan(Detail detail, const RowBatchVisitor& sink) override;

    CoverageColumns coverage();
    std::int64_t row_count() const;

    // Replaces `batch` with the rows from `first` on: at most `max_rows`, and fewer where their chains would pass a few
    // megabytes, but at least one until the end. Reading on from where the last call ended is fastest. The reader
    // keeps a chunk of each column, about 1 MB in all.
    void read(std::int64_t first, std::int64_t max_rows, Detail detail, RowBatch& batch);

    // Reads every part of the file, to find any damage.
    void check();

private:
    struct State;

    std::filesystem::path path_;
    Overview overview_;
    std::unique_ptr<State> state_;
};

}  // namespace lcsk::io
