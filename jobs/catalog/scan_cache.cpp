#include "jobs/catalog/scan_cache.hpp"

#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <tuple>
#include <utility>

#include "engine/sketch/screen.hpp"
#include "io/base/bytes.hpp"
#include "io/base/system.hpp"
#include "io/index/index_format.hpp"

namespace lcsk::jobs {
namespace {

// It goes up whenever a scan's bytes change, or what a reader makes of a file.
constexpr int scan_cache_version = 1;
// Less than this is read in a moment, and is not worth a file.
constexpr std::uint64_t least_cached_bytes = 1 << 20;
constexpr std::size_t max_frame_head_bytes = 4096 + 128;

constexpr std::string_view unfinished_mark = "-";
constexpr std::string_view finished_mark = "+";

std::uint64_t file_bytes_of(const Listing& listing) {
    std::uint64_t bytes = 0;
    for (const Input& input : listing.inputs) bytes += input.kind == Input::Kind::file ? input.bytes : 0;
    return bytes;
}

std::string read_range(const io::RawFile& file, std::uint64_t offset, std::size_t count) {
    std::string bytes(count, '\0');
    bytes.resize(file.read(offset, bytes));
    return bytes;
}

// A denser sketch serves as well. Returns false where the job needs sketches that the scan lacks.
bool fit_sketches(Scan& scan, const Job& job) {
    if (!job.screen) scan.sketches.clear();
    if (job.screen && scan.sketches.size() != scan.sequences.size()) return false;
    for (std::size_t part = 0; part < scan.sketches.size(); ++part) {
        if (!scan.sketches[part]) continue;  // Memory had no room for it, and it is made when it is needed.
        const int level = engine::Screen(job).level_for(scan.sequences[part].length);
        if (scan.sketches[part].level() > level) return false;
        scan.sketches[part] = scan.sketches[part].thinned(level);
    }
    return true;
}

// The sketches of a large file of contigs are bigger than the file, and copying them would set the peak of memory.
std::string cached_form(const Scan& scan) {
    constexpr std::uint64_t most_sketch_bytes = std::uint64_t{16} << 20;
    std::uint64_t bytes = 0;
    for (const engine::Sketch& sketch : scan.sketches) bytes += sketch.bytes();
    if (scan.sketches.size() == 1 || bytes <= most_sketch_bytes) return serialise(scan);
    Scan lighter = scan;
    lighter.sketches.clear();
    return serialise(lighter);
}

}  // namespace

ScanCache::ScanCache(std::filesystem::path path, const Job& job, Use use, const engine::Stop& stop)
    : path_(std::move(path)), job_(job), use_(use), stop_(stop) {}

ScanCache::~ScanCache() {
    if (is_new_ && !is_accepted_ && !stop_.requested()) ::unlink(path_.c_str());
}

// It names all that a scan depends on besides its file.
std::string ScanCache::opening() const {
    const Options& options = job_.options;
    return fmt::format("lcsk-inputs {} {} {} {} {} {} {}\n", scan_cache_version, io::program_version(),
                       engine::Sketch::version, static_cast<int>(options.alphabet), name_of(job_.unit),
                       static_cast<int>(options.measure), options.k);
}

bool ScanCache::fits_job(const std::string& stored_opening) const {
    if (job_.reread || stored_opening.empty() || stored_opening.substr(1) != opening()) return false;
    return use_.has_work || !stored_opening.starts_with(finished_mark);
}

// The shards of a job share the file, and one that finds it locked only reads. Where the system has no locks, two
// writers may spoil each other's frames, which then fail their checksums.
void ScanCache::open(const Listing& listing) {
    try {
        std::error_code absent;
        const bool exists = std::filesystem::exists(path_, absent);
        if (!exists && (!use_.may_write || file_bytes_of(listing) < least_cached_bytes)) return;
        const bool writes = use_.may_write && (!exists || ::access(path_.c_str(), W_OK) == 0);
        file_ = writes ? io::RawFile::open_to_update(path_) : io::RawFile::open_to_read(path_);
        if (!file_) return;
        is_writer_ = writes && (::flock(file_->descriptor(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
        is_new_ = is_writer_ && !exists;

        end_ = unfinished_mark.size() + opening().size();
        if (fits_job(read_range(*file_, 0, end_))) {
            list_frames();
        } else if (is_writer_) {
            file_->truncate(0);
            file_->write(0, std::string(unfinished_mark) + opening());
        }
    } catch (const io::WorkError&) {
        give_up();
    }
}

void ScanCache::list_frames() {
    const std::uint64_t file_bytes = file_->size();
    while (end_ < file_bytes && read_frame(file_bytes)) stop_.check();
    if (is_writer_ && end_ < file_bytes) file_->truncate(end_);
}

// Returns false at a frame that is cut short or damaged.
bool ScanCache::read_frame(std::uint64_t file_bytes) {
    const std::string bytes = read_range(*file_, end_, max_frame_head_bytes);
    try {
        io::ByteReader reader(bytes);
        const std::string_view path = reader.text();
        Frame frame;
        frame.offset = end_;
        frame.stamp = {reader.count(), reader.count(), reader.integer(), reader.integer()};
        frame.scan_bytes = reader.count_below(file_bytes);
        frame.scan_checksum = reader.word();
        const std::uint64_t checksum = io::checksum_of({bytes.data(), bytes.size() - reader.rest().size()});
        if (reader.word() != checksum) return false;
        frame.head_bytes = bytes.size() - reader.rest().size();
        if (end_ + frame.bytes() > file_bytes) return false;
        frames_[std::string(path)] = frame;
        end_ += frame.bytes();
        return true;
    } catch (const io::WorkError&) {
        return false;
    }
}

std::optional<Scan> ScanCache::find(const Input& input) {
    if (!file_ || input.kind != Input::Kind::file) return std::nullopt;
    std::unique_lock lock(mutex_);
    const auto found = frames_.find(input.path);
    if (found == frames_.end()) return std::nullopt;
    Frame& frame = found->second;  // Each input has its own, and no other thread touches it.
    lock.unlock();
    if (io::stamp_of(input.path) != frame.stamp) return std::nullopt;
    std::optional<Scan> scan = read_scan(frame);
    frame.is_used = scan.has_value();
    return scan;
}

std::optional<Scan> ScanCache::find_again(const Input& input) const {
    const auto found = frames_.find(input.path);
    return found != frames_.end() && found->second.is_used ? read_scan(found->second) : std::nullopt;
}

std::optional<Scan> ScanCache::read_scan(const Frame& frame) const {
    try {
        const std::string bytes = read_range(*file_, frame.offset + frame.head_bytes, frame.scan_bytes);
        if (io::checksum_of(bytes) != frame.scan_checksum) return std::nullopt;
        Scan scan = deserialise_scan(bytes);
        return fit_sketches(scan, job_) ? std::optional(std::move(scan)) : std::nullopt;
    } catch (const io::WorkError&) {
        return std::nullopt;
    }
}

void ScanCache::add(const Input& input, const Scan& scan) {
    if (!file_ || !scan.stamp) return;
    const std::string payload = cached_form(scan);
    Frame frame{0, 0, payload.size(), io::checksum_of(payload), *scan.stamp, true};
    std::string head;
    io::ByteWriter writer(head);
    writer.text(input.path);
    writer.count(frame.stamp.bytes);
    writer.count(frame.stamp.inode);
    writer.integer(frame.stamp.modified_ns);
    writer.integer(frame.stamp.changed_ns);
    writer.count(frame.scan_bytes);
    writer.word(frame.scan_checksum);
    writer.word(io::checksum_of(head));
    frame.head_bytes = head.size();

    const std::lock_guard lock(mutex_);
    if (!is_writer_) return;
    try {
        file_->write(end_, head);
        file_->write(end_ + head.size(), payload);
        frame.offset = std::exchange(end_, end_ + frame.bytes());
        frames_[input.path] = frame;
    } catch (const io::WorkError&) {
        give_up();
    }
}

void ScanCache::close() {
    std::uint64_t used_bytes = 0;
    for (const auto& [path, frame] : frames_) used_bytes += frame.is_used ? frame.bytes() : 0;
    try {
        if (is_writer_ && end_ > 2 * used_bytes + least_cached_bytes / 16) rewrite_used_frames();
    } catch (const io::WorkError&) {
        give_up();
    }
    if (is_writer_) ::flock(file_->descriptor(), LOCK_UN);
}

// The old file loses its name first, so that a kill leaves no second file behind.
void ScanCache::rewrite_used_frames() {
    ::unlink(path_.c_str());
    const io::RawFile old = std::move(*file_);
    file_ = io::RawFile::open_to_update(path_);
    ::flock(file_->descriptor(), LOCK_EX | LOCK_NB);
    const std::string start = std::string(unfinished_mark) + opening();
    file_->write(0, start);
    end_ = start.size();
    for (auto& [path, frame] : frames_) {
        if (!frame.is_used) continue;
        file_->write(end_, read_range(old, frame.offset, frame.bytes()));
        frame.offset = std::exchange(end_, end_ + frame.bytes());
    }
}

void ScanCache::note_job_finished() {
    try {
        if (is_writer_ && read_range(*file_, 0, 1) != finished_mark) file_->write(0, finished_mark);
    } catch (const io::WorkError&) {
        give_up();
    }
}

// The likely cause is a full disk, and the results need the room more.
void ScanCache::give_up() {
    if (!is_writer_.exchange(false)) return;
    ::unlink(path_.c_str());
    if (file_ && file_->descriptor() >= 0) std::ignore = ::ftruncate(file_->descriptor(), 0);
}

}  // namespace lcsk::jobs
