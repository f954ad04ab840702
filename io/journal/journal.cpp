#include "io/journal/journal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <string>

#include "io/base/bytes.hpp"
#include "io/base/error.hpp"
#include "io/results/model.hpp"

namespace lcsk::io {
namespace {

constexpr std::string_view signature = "lcsk-journal ";
// A frame's head is the mark, its kind as one byte, and four words: size, section, the payload's checksum, its own.
constexpr std::string_view frame_mark =
    "\xF7\x9C"
    "frame";
constexpr std::size_t head_bytes = 40;
constexpr std::chrono::milliseconds sync_period{1000};

std::string first_line(std::int64_t version) {
    return fmt::format("{}{}\n", signature, version);
}

class Scanner {
public:
    Scanner(const RawFile& file, std::uint64_t end) : file_(file), end_(end) {}

    JournalCondition scan(const std::function<void(const Frame&)>& visit) {
        pass_first_line();
        while (offset_ < end_ && !condition_.cut_short) {
            if (const std::optional<Frame> frame = read_frame()) {
                offset_ += head_bytes + frame->payload.size();
                condition_.good_end = offset_;
                ++condition_.good_frames;
                visit(*frame);
            } else if (!condition_.cut_short) {
                pass_damage();
            }
        }
        return condition_;
    }

private:
    // Fewer bytes where the journal ends first. Valid until the next call.
    std::string_view read(std::uint64_t offset, std::uint64_t size) {
        size = std::min(size, end_ - std::min(offset, end_));
        if (buffer_.size() < size) buffer_.resize(size);
        return {buffer_.data(), file_.read(offset, {buffer_.data(), size})};
    }

    void pass_first_line() {
        const std::string_view start = read(0, first_line(1).size() + 8);
        for (std::int64_t known = 1; known <= newest_format_version(); ++known) {
            const std::string expected = first_line(known);
            if (start.starts_with(expected)) offset_ = expected.size();
            condition_.cut_short = offset_ == 0 && expected.starts_with(start);
            if (offset_ > 0 || condition_.cut_short) return;
        }
        std::int64_t version = 0;
        if (start.starts_with(signature)) std::from_chars(start.begin() + signature.size(), start.end(), version);
        check_format_version(file_.name(), version);
        pass_damage();
    }

    std::optional<Frame> read_frame() {
        const std::string_view head = read(offset_, head_bytes);
        condition_.cut_short = head.size() < head_bytes;
        if (condition_.cut_short) return std::nullopt;
        const auto kind = static_cast<FrameKind>(head[frame_mark.size()]);
        ByteReader words(head.substr(frame_mark.size() + 1));
        const std::uint64_t size = words.word();
        const std::uint64_t section = words.word();
        const std::uint64_t payload_checksum = words.word();
        if (words.word() != checksum_of(head.substr(0, head_bytes - 8))) return std::nullopt;

        const std::string_view payload = read(offset_ + head_bytes, size);
        condition_.cut_short = payload.size() < size;
        if (condition_.cut_short || checksum_of(payload) != payload_checksum) return std::nullopt;
        return Frame{kind, section, payload};
    }

    // Goes on to the next thing that looks like a frame.
    void pass_damage() {
        constexpr std::size_t step = std::size_t{1} << 16;
        std::uint64_t next = end_;
        for (std::uint64_t start = offset_ + 1; start < next; start += step) {
            const std::size_t found = read(start, step + frame_mark.size()).find(frame_mark);
            if (found != std::string_view::npos) next = start + found;
        }
        if (condition_.damaged_bytes == 0) condition_.first_damage = offset_;
        condition_.damaged_bytes += next - offset_;
        offset_ = next;
    }

    const RawFile& file_;
    std::uint64_t end_;
    std::uint64_t offset_ = 0;
    std::string buffer_;
    JournalCondition condition_;
};

}  // namespace

JournalCondition scan_journal(const RawFile& file, std::uint64_t end, const std::function<void(const Frame&)>& visit) {
    return Scanner(file, end).scan(visit);
}

JournalWriter::JournalWriter(RawFile file, std::uint64_t good_end, std::int64_t version)
    : file_(std::move(file)), end_(good_end), syncer_(sync_period, [this] { try_sync(); }) {
    if (file_.size() != end_) file_.truncate(end_);
    const std::string line = first_line(version);
    file_.write(0, line);
    end_ = std::max<std::uint64_t>(end_, line.size());
}

std::uint64_t JournalWriter::append_description(std::string_view payload) {
    const std::uint64_t section = checksum_of(payload);
    append(FrameKind::description, section, payload);
    return section;
}

void JournalWriter::append_entry(std::uint64_t section, std::string_view payload) {
    append(FrameKind::entry, section, payload);
}

void JournalWriter::append(FrameKind kind, std::uint64_t section, std::string_view payload) {
    std::string head(frame_mark);
    head.push_back(static_cast<char>(kind));
    ByteWriter words(head);
    words.word(payload.size());
    words.word(section);
    words.word(checksum_of(payload));
    words.word(checksum_of(head));

    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    try {
        file_.write(end_, head);
        file_.write(end_ + head.size(), payload);
    } catch (const WorkError&) {
        failure_ = std::current_exception();
        throw;
    }
    end_ += head.size() + payload.size();
    unsynced_ = true;
}

void JournalWriter::sync() {
    unsynced_ = true;
    try_sync();
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
}

// Holds no lock while the disk works, so that appending goes on meanwhile.
void JournalWriter::try_sync() noexcept {
    if (!unsynced_.exchange(false)) return;
    try {
        file_.sync();
        if (!name_synced_.exchange(true)) sync_folder(folder_of(file_.name()));
    } catch (const std::exception&) {
        const std::lock_guard lock(mutex_);
        if (!failure_) failure_ = std::current_exception();
    }
}

}  // namespace lcsk::io
