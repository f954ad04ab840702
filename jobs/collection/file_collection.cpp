#include "jobs/collection/file_collection.hpp"

#include <map>
#include <utility>

#include "io/index/index_reader.hpp"
#include "jobs/executor/memory_shares.hpp"

namespace lcsk::jobs {
namespace {

class FileCollection final : public Collection {
public:
    FileCollection(std::unique_ptr<SequenceStore> store, Catalog catalog)
        : store_(std::move(store)), catalog_(std::move(catalog)), record_count_(catalog_.records.size()) {
        for (std::uint32_t row = 0; row < catalog_.rows.size(); ++row) {
            if (const io::IndexEntry* entry = entry_of(row)) record_count_ += entry->record_count;
            if (catalog_.rows[row].is_stand_in) readable_twins_[catalog_.rows[row].digest];
        }
        for (std::uint32_t row = 0; row < catalog_.rows.size() && !readable_twins_.empty(); ++row) {
            const auto twin = readable_twins_.find(catalog_.rows[row].digest);
            if (twin != readable_twins_.end() && !catalog_.rows[row].is_stand_in) twin->second = row;
        }
    }

    std::size_t size() const override { return catalog_.rows.size(); }
    std::uint64_t length(std::uint32_t row) const override { return catalog_.rows[row].length; }

    io::SequenceRow describe(std::uint32_t row) const override {
        const CatalogRow& facts = catalog_.rows[row];
        io::SequenceRow sequence;
        sequence.name = facts.name;
        sequence.path = catalog_.input_of(row).path;
        sequence.is_pipe = catalog_.input_of(row).kind == Input::Kind::pipe;
        if (!facts.readable) return sequence;
        sequence.length = static_cast<std::int64_t>(facts.length);
        sequence.self_score = facts.self_score;
        sequence.unmatchable = static_cast<std::int64_t>(facts.unmatchable);
        sequence.digest = facts.digest;
        sequence.is_stand_in = facts.is_stand_in;
        sequence.header =
            entry_of(row) != nullptr ? entry_of(row)->header : catalog_.records[facts.first_record].header;
        return sequence;
    }

    std::size_t record_count() const override { return record_count_; }

    void for_each_record(const std::function<void(const io::RecordRow&)>& visit) const override {
        for (std::int64_t row = 0; row < std::ssize(catalog_.rows); ++row) {
            for (const io::InputRecord& record : catalog_.records_of(row)) {
                visit({row, record.name, record.offset, record.length});
            }
            const io::IndexEntry* entry = entry_of(row);
            if (entry == nullptr) continue;
            const io::SequenceOutline outline = catalog_.input_of(row).index->outline(*entry);
            for (const io::InputRecord& record : outline.records) {
                visit({row, record.name.empty() ? entry->name : record.name, record.offset, record.length});
            }
        }
    }

    std::vector<std::string> warnings() const override { return catalog_.warnings; }
    std::size_t file_count() const override { return catalog_.inputs.size(); }

    SequencePtr load(std::uint32_t row) override { return store_->load(catalog_, loadable(row)); }
    SequencePtr take(std::uint32_t row) override { return store_->take(catalog_, loadable(row)); }

    engine::Sketch sketch(std::uint32_t row, int level) override {
        if (catalog_.rows[row].is_stand_in && !readable_twins_.at(catalog_.rows[row].digest)) {
            return {engine::Sequence(Alphabet::dna, {}), level};
        }
        const io::IndexEntry* entry = entry_of(row);
        engine::Sketch made =
            entry != nullptr ? catalog_.input_of(row).index->sketch(*entry) : catalog_.rows[row].sketch;
        if (!made) made = store_->cached_sketch(catalog_.input_of(row));
        return made && made.level() <= level ? made.thinned(level) : Collection::sketch(row, level);
    }

    void release_sketches() override {
        for (CatalogRow& row : catalog_.rows) row.sketch = {};
    }

    std::uint64_t kept_bytes() const override { return store_->kept_bytes(); }
    void keep_at_most(std::uint64_t bytes) override { store_->keep_at_most(bytes); }

private:
    const io::IndexEntry* entry_of(std::size_t row) const {
        return catalog_.rows[row].readable && !catalog_.rows[row].is_stand_in ? catalog_.input_of(row).entry : nullptr;
    }

    std::uint32_t loadable(std::uint32_t row) const {
        if (!catalog_.rows[row].is_stand_in) return row;
        if (const auto twin = readable_twins_.at(catalog_.rows[row].digest)) return *twin;
        throw io::WorkError(catalog_.input_of(row).shown + " is needed, and cannot be read");
    }

    std::unique_ptr<SequenceStore> store_;
    Catalog catalog_;
    std::size_t record_count_;
    std::map<engine::Digest, std::optional<std::uint32_t>> readable_twins_;  // Of the stand-ins.
};

// Where a measure keeps less than the symbols, those that wait to be prepared would otherwise set the peak of memory.
bool prepares_into_less(const Job& job) {
    constexpr std::uint64_t length = 1'000'000;
    return engine::make_comparer(job.options, length, job)->prepared_bytes(length) < length;
}

}  // namespace

std::unique_ptr<SequenceStore> make_sequence_store(const RunContext& context) {
    const std::uint64_t kept_bytes = shares::kept_sequences.of(context.resources.memory_bytes);
    const StoreLimits limits{shares::readers.of(context.resources.memory_bytes) + kept_bytes, kept_bytes,
                             prepares_into_less(context.job)};
    return std::make_unique<SequenceStore>(context.job, limits, context.stop);
}

JobInputs inputs_from_catalog(std::unique_ptr<SequenceStore> store, Catalog catalog) {
    PairSet pairs = std::exchange(catalog.pairs, {});
    return {std::make_unique<FileCollection>(std::move(store), std::move(catalog)), std::move(pairs)};
}

}  // namespace lcsk::jobs
