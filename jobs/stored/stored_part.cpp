#include "jobs/stored/stored_part.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/results/schema.hpp"
#include "jobs/pairs/coverage.hpp"

namespace lcsk::jobs {

void StoredPart::for_each_row_for(const JobLayout& job, bool with_chains, const RowVisitor& visit) {
    const io::ResultsHeader& stored = layout_.header();
    const io::ResultsHeader& wanted = job.header();
    if (wanted.chains && !stored.chains) return;
    const engine::MeasureDefinition& measure = wanted.definition();
    const std::vector<SequenceId> ids = layout_.ids().ids_in(job.ids());
    for_each_row(with_chains, [&](io::PackedRow row) {
        if (measure.is_outdated(row.values, stored, wanted) || !measure.reaches_thresholds(row.values, wanted)) return;
        row.values.a = ids[row.values.a];
        row.values.b = ids[row.values.b];
        if (!with_chains) row.chain = {};
        if (job.scope().contains(row.values.a, row.values.b)) visit(row);
    });
}

StoredFile::StoredFile(const std::filesystem::path& path)
    : StoredFile(path, std::make_unique<io::ResultsReader>(path)) {}

StoredFile::StoredFile(const std::filesystem::path& path, std::unique_ptr<io::ResultsReader> reader)
    : StoredPart(path, layout_from_stored({reader->overview(), reader->coverage()}, path.native())),
      reader_(std::move(reader)) {}

void StoredFile::for_each_row(bool with_chains, const RowVisitor& visit) {
    reader_->scan({with_chains, with_chains}, [&](const io::RowBatch& batch) {
        batch.for_each([&](io::PairResult row, std::span<const Run> runs, std::span<const Block> blocks) {
            const SequencePair pair{static_cast<std::uint32_t>(row.a), static_cast<std::uint32_t>(row.b)};
            row.a = layout().ids().id_of(pair.a);
            row.b = layout().ids().id_of(pair.b);
            if (row.a == no_id || row.b == no_id || !layout().pair_map().is_first_of_its_kind(pair)) return;
            visit({row, with_chains ? io::encode_chain(runs, blocks) : std::string()});
        });
    });
}

JournalSection::JournalSection(const Journal& journal, const io::Frame& description)
    : StoredPart(journal.name(), layout_from_stored(io::decode_description(description.payload), journal.name())),
      journal_(journal),
      id_(description.section) {}

void JournalSection::add(const io::Entry& entry) {
    for (const io::Rectangle& rectangle : entry.finished) {
        if (!rectangle.lies_within(layout().ids().count())) io::ByteReader::malformed();
        finished_.add(rectangle);
    }
}

std::vector<io::RecordRow> JournalSection::records() {
    std::vector<io::RecordRow> records;
    journal_.scan_again([&](const io::Frame& frame) {
        if (frame.section != id_ || frame.kind != io::FrameKind::description) return;
        io::decode_description(frame.payload, &records);
    });
    return records;
}

void JournalSection::for_each_row(bool /*with_chains*/, const RowVisitor& visit) {
    if (finished_.empty()) return;
    journal_.scan_again([&](const io::Frame& frame) {
        if (frame.section != id_ || frame.kind != io::FrameKind::entry) return;
        for (io::ByteReader rows(io::decode_entry(frame.payload).rows); !rows.at_end();) {
            io::PackedRow row = io::read_row(rows);
            io::schema::add_later_columns(layout().header(), row.values);
            if (std::max(row.values.a, row.values.b) >= layout().ids().count()) io::ByteReader::malformed();
            visit(row);
        }
    });
}

std::unique_ptr<Journal> Journal::open(const std::filesystem::path& path) {
    std::optional<io::RawFile> file = io::RawFile::open_to_read(path);
    return file ? std::make_unique<Journal>(std::move(*file)) : nullptr;
}

// Entries whose description was lost to damage mean nothing, and are passed over.
Journal::Journal(io::RawFile file) : file_(std::move(file)) {
    condition_ = io::scan_journal(file_, file_.size(), [this](const io::Frame& frame) {
        if (frame.kind == io::FrameKind::description) {
            sections_.push_back(std::make_unique<JournalSection>(*this, frame));
        } else if (!sections_.empty() && sections_.back()->id() == frame.section) {
            sections_.back()->add(io::decode_entry(frame.payload));
        }
    });
}

void Journal::scan_again(const std::function<void(const io::Frame&)>& visit) const {
    if (io::scan_journal(file_, condition_.good_end, visit).good_frames != condition_.good_frames) {
        throw io::WorkError(fmt::format("{} changed while it was being read", name()));
    }
}

}  // namespace lcsk::jobs
