// Keeps the scans of a job's files beside its output, so that a later run need not read one that has not changed.
//
// It only saves time, and so never fails a job: what it cannot read is missing, and if it cannot write it goes away.
// Scans are appended as they come, so a run that is stopped while it reads has still got further. docs/formats.md has
// the layout.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

#include "engine/core/stop.hpp"
#include "io/base/raw_file.hpp"
#include "jobs/catalog/listing.hpp"
#include "jobs/catalog/scan.hpp"

namespace lcsk::jobs {

// Its steps come in the order in which they are declared. The two that find, and `add`, may be called from several
// threads at once.
class ScanCache {
public:
    struct Use {
        bool may_write = true;
        bool has_work = true;  // The output has results or a journal. Whoever deleted those wants a fresh start.
    };

    // It touches no file yet. `job` and `stop` must outlive it.
    ScanCache(std::filesystem::path path, const Job& job, Use use, const engine::Stop& stop);
    ScanCache(const ScanCache&) = delete;
    ScanCache& operator=(const ScanCache&) = delete;
    // A job that was refused leaves no new cache behind.
    ~ScanCache();

    void open(const Listing& listing);
    bool is_writer() const { return is_writer_; }
    std::optional<Scan> find(const Input& input);
    // It keeps only a scan that has a stamp.
    void add(const Input& input, const Scan& scan);
    // Drops the scans that this run had no use for, if they are most of the file.
    void close();
    // Gives a scan that this run has found or added, whatever has become of its file since.
    std::optional<Scan> find_again(const Input& input) const;
    void note_job_accepted() { is_accepted_ = true; }
    void note_job_finished();

private:
    struct Frame {
        std::uint64_t offset = 0;
        std::uint64_t head_bytes = 0;
        std::uint64_t scan_bytes = 0;
        std::uint64_t scan_checksum = 0;
        io::FileStamp stamp;
        bool is_used = false;

        std::uint64_t bytes() const { return head_bytes + scan_bytes; }
    };

    std::string opening() const;
    bool fits_job(const std::string& stored_opening) const;
    void list_frames();
    bool read_frame(std::uint64_t file_bytes);
    std::optional<Scan> read_scan(const Frame& frame) const;
    void rewrite_used_frames();
    void give_up();

    std::filesystem::path path_;
    const Job& job_;
    Use use_;
    const engine::Stop& stop_;

    std::optional<io::RawFile> file_;
    bool is_new_ = false;
    bool is_accepted_ = false;
    std::mutex mutex_;
    std::atomic<bool> is_writer_ = false;
    std::uint64_t end_ = 0;
    std::unordered_map<std::string, Frame> frames_;  // They are kept under their files' paths.
};

}  // namespace lcsk::jobs
