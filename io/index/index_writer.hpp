// Changes an index, wholly or not at all, with one writer at a time.
//
// Parts are appended as they come, and readers see nothing of them until `commit`. Meanwhile `save_pending` keeps them
// for the next writer, should this one not get that far. A new index grows under the name FILE.tmp until its commit.
#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/stop.hpp"
#include "io/base/lock.hpp"
#include "io/index/index_postings.hpp"

namespace lcsk::io {

// Failures are WorkErrors. `append` and `save_pending` are thread-safe.
class IndexWriter {
public:
    // `of_records` is the unit, which defaults to that of the existing index, or else to `file`. Throws InputError
    // where the index has the other unit, or the file is no index. An empty file counts as none.
    IndexWriter(const std::filesystem::path& path, std::optional<bool> of_records);
    ~IndexWriter();

    bool is_new() const { return is_new_; }
    // The index as it was, which is empty if it is new.
    const IndexReader& before() const { return *before_; }
    const std::vector<IndexEntry>& pending_before() const { return pending_before_; }

    IndexPart append(std::string_view bytes, std::uint64_t checksum);
    void save_pending(std::span<const IndexEntry> entries);
    // Removes the entries of these names, and then adds the others. Without either, the index stays untouched unless it
    // needs new postings. Returns whether it changed.
    bool commit(std::span<const std::string> removed, std::span<const IndexEntry> entries,
                const PostingsOptions& options = {});

    // Writes a committed index anew, with its postings in one run, where over a fifth of it is no longer used.
    void compact_if_wasteful(const PostingsOptions& options = {});

private:
    class Appender;

    void open_existing(std::optional<bool> of_records);
    void open_new(bool of_records);
    Appender& appender();

    std::string name_;
    std::filesystem::path path_;
    std::filesystem::path temporary_;
    OutputLock lock_;
    bool is_new_;
    std::optional<IndexReader> before_;
    std::vector<IndexEntry> pending_before_;

    std::mutex mutex_;
    std::unique_ptr<Appender> appender_;
};

std::filesystem::path index_lock_path(const std::filesystem::path& index);
// The name of a new index until its commit.
std::filesystem::path unfinished_index_path(const std::filesystem::path& index);

}  // namespace lcsk::io
