#include "io/index/index_writer.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/base/error.hpp"
#include "io/base/lock.hpp"
#include "io/base/text.hpp"
#include "io/input/formats.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

std::uint64_t whole_pages(std::uint64_t bytes) {
    return engine::round_up(bytes, index_page_bytes);
}

std::uint64_t bytes_in_use(const IndexHead& head) {
    return whole_pages(std::max({index_heads_bytes, head.committed.end(), head.pending.end(), head.postings.end()}));
}

bool holds_anything(const fs::path& path) {
    std::error_code absent;
    return fs::exists(path, absent) && !(fs::is_regular_file(path, absent) && fs::is_empty(path, absent));
}

// A new index that was left unfinished has committed nothing. One that was being compacted has no head yet.
bool is_unfinished_index(const fs::path& path, bool of_records) {
    try {
        const IndexReader index(path, path);
        return index.head().of_records == of_records && index.entries().empty();
    } catch (const std::runtime_error&) {
        return false;
    }
}

std::uint64_t needed_bytes(const IndexReader& index) {
    std::set<IndexPart> parts;
    for (const IndexEntry& entry : index.entries()) parts.insert({entry.outline, entry.bases, entry.sketch});
    // The postings have each entry once more.
    std::uint64_t bytes = index_heads_bytes + index_page_bytes + 2 * encode_segment({}, {}, index.entries()).size();
    for (const IndexPart& part : parts) bytes += part.bytes;
    return bytes;
}

}  // namespace

// Nothing that a head points to is ever written over. What is appended reaches the disk before a head names it, and one
// head before the other is touched, so at every moment a sound head describes a whole index.
class IndexWriter::Appender {
public:
    // Appends after what `head` points to. The head at `first_head_offset` is always written first.
    Appender(RawFile file, const IndexHead& head, std::uint64_t first_head_offset = 0)
        : file_(std::move(file)), head_(head), first_head_offset_(first_head_offset), end_(bytes_in_use(head)) {
        if (file_.size() != end_) file_.truncate(end_);
    }
    ~Appender() {
        try {
            if (file_.size() > bytes_in_use(head_)) file_.truncate(bytes_in_use(head_));
        } catch (const WorkError&) {  // NOLINT(bugprone-empty-catch): the next writer cuts it off
        }
    }

    const IndexHead& head() const { return head_; }

    IndexPart append(std::string_view bytes) { return append(bytes, checksum_of(bytes)); }
    IndexPart append(std::string_view bytes, std::uint64_t checksum) {
        constexpr std::size_t buffer_bytes = 1 << 18;
        const IndexPart part{end_ + buffer_.size(), bytes.size(), checksum};
        if (buffer_.size() + bytes.size() <= buffer_bytes) {
            buffer_ += bytes;
        } else {
            write_at_end(bytes);
        }
        return part;
    }

    void flush() { write_at_end({}); }

    // An index of version 1 stays one until it has postings.
    void point_to(IndexPart committed, IndexPart pending, IndexPart postings) {
        flush();
        file_.sync();
        // Set before the writes, since what the heads may point to after a failure must not be cut off.
        head_ = {postings.bytes > 0 ? index_format_version : head_.version,
                 head_.generation + 1,
                 head_.of_records,
                 committed,
                 pending,
                 postings};
        const std::string page = encode_head(head_);
        for (const std::uint64_t offset : {first_head_offset_, index_page_bytes - first_head_offset_}) {
            file_.write(offset, page);
            file_.sync();
        }
    }

private:
    // The file is lengthened first, so that it has a whole number of pages even after a kill.
    void write_at_end(std::string_view bytes) {
        const std::uint64_t new_end = end_ + buffer_.size() + bytes.size();
        if (whole_pages(new_end) > whole_pages(end_)) file_.truncate(whole_pages(new_end));
        file_.write(end_, buffer_);
        file_.write(end_ + buffer_.size(), bytes);
        buffer_.clear();
        end_ = new_end;
    }

    RawFile file_;
    IndexHead head_;
    std::uint64_t first_head_offset_;
    std::uint64_t end_;  // Where the buffer is to be written.
    std::string buffer_;
};

fs::path index_lock_path(const fs::path& index) {
    return behind_links(index) += ".lock";
}

fs::path unfinished_index_path(const fs::path& index) {
    return behind_links(index) += ".tmp";
}

IndexWriter::IndexWriter(const fs::path& path, std::optional<bool> of_records)
    : name_(printable(path.native())),
      path_(behind_links(path)),
      temporary_(unfinished_index_path(path)),
      lock_(index_lock_path(path), path),
      is_new_(!holds_anything(path_)) {
    if (is_new_) {
        open_new(of_records.value_or(false));
    } else {
        open_existing(of_records);
    }
    pending_before_ = before().pending_entries();
}

void IndexWriter::open_existing(std::optional<bool> of_records) {
    if (!is_index(path_) && ::access(path_.c_str(), R_OK) == 0) {
        throw InputError(name_ + " is not an lcsk index, and is left untouched; choose another output");
    }
    const IndexReader& index = before_.emplace(path_, name_);
    remove_staged(lock_, index_signature);
    if (!of_records || *of_records == index.head().of_records) return;
    throw InputError(fmt::format(
        "{} was made with unit = \"{}\", which is fixed: leave out --unit, or make a new index", name_, index.unit()));
}

void IndexWriter::open_new(bool of_records) {
    if (!is_unfinished_index(temporary_, of_records)) {
        if (!remove_staged(lock_, index_signature)) {
            throw InputError(name_ + ".tmp is not lcsk's, and a new index needs its name; move it away");
        }
        try {
            Appender(lock_.open(temporary_), {.of_records = of_records}).point_to({}, {}, {});
        } catch (const WorkError&) {
            lock_.remove(temporary_);
            throw;
        }
    }
    before_.emplace(temporary_, name_);
}

IndexWriter::~IndexWriter() {
    const bool has_pending = appender_ ? appender_->head().pending.bytes > 0 : !pending_before_.empty();
    if (is_new_ && !has_pending) lock_.remove(temporary_);
}

// An index that gets nothing new is not even opened for writing.
IndexWriter::Appender& IndexWriter::appender() {
    if (appender_) return *appender_;
    IndexHead head = before().head();
    if (pending_before_.empty()) head.pending = {};
    appender_ = std::make_unique<Appender>(lock_.open(is_new_ ? temporary_ : path_), head,
                                           before().stale_head_offset().value_or(0));
    return *appender_;
}

IndexPart IndexWriter::append(std::string_view bytes, std::uint64_t checksum) {
    const std::lock_guard lock(mutex_);
    return appender().append(bytes, checksum);
}

void IndexWriter::save_pending(std::span<const IndexEntry> entries) {
    if (entries.empty()) return;
    const std::lock_guard lock(mutex_);
    Appender& file = appender();
    file.point_to(file.head().committed, file.append(encode_segment(file.head().pending, {}, entries)),
                  file.head().postings);
}

bool IndexWriter::commit(std::span<const std::string> removed, std::span<const IndexEntry> entries,
                         const PostingsOptions& options) {
    if (appender_) appender_->flush();
    const auto sketch = [&](const IndexEntry& entry, int level) { return before().sketch(entry, level); };
    const auto add = [&](std::string_view bytes) { return append(bytes, checksum_of(bytes)); };
    const IndexPart postings = IndexPostings::update(before(), removed, entries, {options, sketch, add});
    IndexPart committed = before().head().committed;
    if (!removed.empty() || !entries.empty()) committed = add(encode_segment(committed, removed, entries));
    const bool has_changed = postings != before().head().postings;
    if (has_changed || before().stale_head_offset() || (appender_ && appender_->head().pending.bytes > 0)) {
        appender().point_to(committed, {}, postings);
    }
    appender_.reset();
    if (is_new_) lock_.rename(temporary_, path_);
    return has_changed;
}

void IndexWriter::compact_if_wasteful(const PostingsOptions& options) {
    before_.reset();
    const IndexReader index(path_, name_);
    IndexPostings postings(index);
    const std::uint64_t needed = needed_bytes(index) + postings.needed_bytes();
    if (bytes_in_use(index.head()) <= needed + needed / 4 || index.head().pending.bytes > 0) return;

    StagedFile staged(lock_, index_signature);
    {
        Appender file(lock_.open(staged.temporary()), {.of_records = index.head().of_records});
        std::map<IndexPart, IndexPart> copies;
        std::vector<IndexEntry> entries = index.entries();
        for (IndexEntry& entry : entries) {
            if (options.stop != nullptr) options.stop->check();
            for (IndexPart* part : {&entry.bases, &entry.sketch, &entry.outline}) {
                const auto [copy, is_new] = copies.try_emplace(*part);
                if (is_new) copy->second = file.append(index.read(entry, *part), part->checksum);
                *part = copy->second;
            }
        }
        const auto sketch = [&](const IndexEntry& entry, int level) {
            return index.sketch(index.entries()[&entry - entries.data()], level);
        };
        const IndexPart directory =
            postings.merged(entries, {options, sketch, [&](std::string_view bytes) { return file.append(bytes); }});
        file.point_to(file.append(encode_segment({}, {}, entries)), {}, directory);
    }
    staged.publish();
}

}  // namespace lcsk::io
