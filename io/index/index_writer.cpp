#include "io/index/index_writer.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <map>
#include <set>

#include "io/base/error.hpp"
#include "io/base/staged_file.hpp"
#include "io/input/encoding.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view temporary_ending = ".tmp";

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
    std::uint64_t bytes = index_heads_bytes + index_page_bytes + encode_segment({}, {}, index.entries()).size();
    for (const IndexPart& part : parts) bytes += part.bytes;
    return bytes;
}

}  // namespace

fs::path index_lock_path(const fs::path& index) {
    return behind_links(index) += ".lock";
}

fs::path unfinished_index_path(const fs::path& index) {
    return behind_links(index) += temporary_ending;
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
    if (!of_records || *of_records == index.head().of_records) return;
    throw InputError(fmt::format(
        "{} was made with unit = \"{}\", which is fixed: leave out --unit, or make a new index", name_, index.unit()));
}

void IndexWriter::open_new(bool of_records) {
    if (!is_unfinished_index(temporary_, of_records)) {
        ::unlink(temporary_.c_str());
        try {
            IndexAppender(temporary_, {.of_records = of_records, .committed = {}, .pending = {}}).point_to({}, {});
        } catch (const WorkError&) {
            ::unlink(temporary_.c_str());
            throw;
        }
    }
    before_.emplace(temporary_, name_);
}

IndexWriter::~IndexWriter() {
    const bool has_pending = appender_ ? appender_->head().pending.bytes > 0 : !pending_before_.empty();
    if (is_new_ && !is_committed_ && !has_pending) ::unlink(temporary_.c_str());
}

// An index that gets nothing new is not even opened for writing.
IndexAppender& IndexWriter::appender() {
    if (appender_) return *appender_;
    IndexHead head = before().head();
    if (pending_before_.empty()) head.pending = {};
    return appender_.emplace(is_new_ ? temporary_ : path_, head, before().stale_head_offset().value_or(0));
}

IndexPart IndexWriter::append(std::string_view bytes, std::uint64_t checksum) {
    const std::lock_guard lock(mutex_);
    return appender().append(bytes, checksum);
}

void IndexWriter::save_pending(std::span<const IndexEntry> entries) {
    if (entries.empty()) return;
    const std::lock_guard lock(mutex_);
    lock_.confirm();
    IndexAppender& file = appender();
    file.point_to(file.head().committed, file.append(encode_segment(file.head().pending, {}, entries)));
}

void IndexWriter::commit(std::span<const std::string> removed, std::span<const IndexEntry> entries) {
    lock_.confirm();
    if (!removed.empty() || !entries.empty()) {
        IndexAppender& file = appender();
        file.point_to(file.append(encode_segment(file.head().committed, removed, entries)), {});
    } else if (before().stale_head_offset() || (appender_ && appender_->head().pending.bytes > 0)) {
        appender().point_to(before().head().committed, {});
    }
    appender_.reset();
    if (is_new_ && std::rename(temporary_.c_str(), path_.c_str()) != 0) {
        throw WorkError(fmt::format("cannot write {}: {}", name_, std::strerror(errno)));
    }
    is_committed_ = true;
    if (is_new_) sync_folder(folder_of(path_));
}

void IndexWriter::compact_if_wasteful(const engine::Stop& stop) {
    before_.reset();
    const IndexReader index(path_, name_);
    const std::uint64_t needed = needed_bytes(index);
    if (bytes_in_use(index.head()) <= needed + needed / 4 || index.head().pending.bytes > 0) return;

    StagedFile staged(path_, temporary_ending);
    {
        IndexAppender file(staged.temporary(), {.of_records = index.head().of_records, .committed = {}, .pending = {}});
        std::map<IndexPart, IndexPart> copies;
        std::vector<IndexEntry> entries = index.entries();
        for (IndexEntry& entry : entries) {
            stop.check();
            for (IndexPart* part : {&entry.bases, &entry.sketch, &entry.outline}) {
                const auto [copy, is_new] = copies.try_emplace(*part);
                if (is_new) copy->second = file.append(index.read(entry, *part), part->checksum);
                *part = copy->second;
            }
        }
        file.point_to(file.append(encode_segment({}, {}, entries)), {});
    }
    lock_.confirm();
    staged.publish();
}

}  // namespace lcsk::io
