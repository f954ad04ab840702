// Finished work as it lies on disk: a results file, or one section of a journal.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/journal/entry.hpp"
#include "io/journal/journal.hpp"
#include "io/results/reader.hpp"
#include "jobs/pairs/job_layout.hpp"

namespace lcsk::jobs {

class StoredPart {
public:
    using RowVisitor = std::function<void(const io::PackedRow&)>;

    virtual ~StoredPart() = default;

    const std::string& name() const { return name_; }
    // It is that of the job that wrote it, whose thresholds say which finished pairs have a row.
    const JobLayout& layout() const { return layout_; }
    virtual const PairRanges& finished() const = 0;
    virtual std::vector<io::RecordRow> records() = 0;
    // Visits the row of each pair of ids that has one, in any order, with `a` and `b` as ids.
    virtual void for_each_row(bool with_chains, const RowVisitor& visit) = 0;
    // Visits the rows that `job` wants and that hold all it asks for, with `a` and `b` as its own ids.
    void for_each_row_for(const JobLayout& job, bool with_chains, const RowVisitor& visit);

protected:
    StoredPart(std::string name, JobLayout layout) : name_(std::move(name)), layout_(std::move(layout)) {}

private:
    std::string name_;
    JobLayout layout_;
};

class StoredFile final : public StoredPart {
public:
    // Throws as io::ResultsReader does.
    explicit StoredFile(const std::filesystem::path& path);

    // Reads all of it, to find any damage.
    void check() { reader_->check(); }
    std::int64_t row_count() const { return reader_->row_count(); }

    const PairRanges& finished() const override { return layout().scope(); }
    std::vector<io::RecordRow> records() override { return reader_->records(); }
    void for_each_row(bool with_chains, const RowVisitor& visit) override;

private:
    StoredFile(const std::filesystem::path& path, std::unique_ptr<io::ResultsReader> reader);

    std::unique_ptr<io::ResultsReader> reader_;
};

class Journal;

class JournalSection final : public StoredPart {
public:
    JournalSection(const Journal& journal, const io::Frame& description);

    std::uint64_t id() const { return id_; }
    void add(const io::Entry& entry);

    const PairRanges& finished() const override { return finished_; }
    std::vector<io::RecordRow> records() override;
    void for_each_row(bool with_chains, const RowVisitor& visit) override;

private:
    const Journal& journal_;
    std::uint64_t id_;
    PairRanges finished_;
};

// It shows a journal as it was when it was opened, whatever is appended to it or becomes of its name afterwards.
class Journal {
public:
    // Gives null if there is none.
    static std::unique_ptr<Journal> open(const std::filesystem::path& path);
    explicit Journal(io::RawFile file);
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;

    const std::string& name() const { return file_.name(); }
    const io::JournalCondition& condition() const { return condition_; }
    // The oldest comes first. The last describes the job that is under way.
    const std::vector<std::unique_ptr<JournalSection>>& sections() const { return sections_; }

    // Throws io::WorkError if the frames are no longer as they were.
    void scan_again(const std::function<void(const io::Frame&)>& visit) const;

private:
    io::RawFile file_;
    std::vector<std::unique_ptr<JournalSection>> sections_;
    io::JournalCondition condition_;
};

}  // namespace lcsk::jobs
