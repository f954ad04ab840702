#include "jobs/collection/memory_collection.hpp"

#include "io/base/error.hpp"

namespace lcsk::jobs {
namespace {

class MemoryCollection final : public Collection {
public:
    MemoryCollection(const Options& options, std::vector<NamedSequence> sequences) : sequences_(std::move(sequences)) {
        for (const NamedSequence& named : sequences_) {
            const engine::Sequence& sequence = *named.sequence;
            if (sequence.alphabet() != options.alphabet) {
                throw io::InputError(named.name + " has another alphabet than the job");
            }
            rows_.push_back({.name = named.name,
                             .path = "",
                             .length = std::ssize(sequence),
                             .self_score = sequence.self_score(options.k, options.measure),
                             .digest = sequence.digest(),
                             .unmatchable = static_cast<std::int64_t>(sequence.unmatchable_count())});
            record_count_ += sequence.record_starts().size();
        }
    }

    std::size_t size() const override { return rows_.size(); }
    std::uint64_t length(std::uint32_t row) const override { return rows_[row].length; }
    io::SequenceRow describe(std::uint32_t row) const override { return rows_[row]; }
    std::size_t record_count() const override { return record_count_; }

    void for_each_record(const std::function<void(const io::RecordRow&)>& visit) const override {
        for (std::int64_t row = 0; row < std::ssize(rows_); ++row) {
            const std::span<const engine::Position> starts = sequences_[row].sequence->record_starts();
            const std::vector<std::string>& names = sequences_[row].record_names;
            for (std::size_t record = 0; record < starts.size(); ++record) {
                const std::int64_t end = record + 1 < starts.size() ? starts[record + 1] : rows_[row].length;
                visit({row, record < names.size() ? names[record] : "", starts[record], end - starts[record]});
            }
        }
    }

    std::shared_ptr<const engine::Sequence> load(std::uint32_t row) override { return sequences_[row].sequence; }

private:
    std::vector<NamedSequence> sequences_;
    std::vector<io::SequenceRow> rows_;
    std::size_t record_count_ = 0;
};

}  // namespace

JobInputs inputs_in_memory(const Options& options, std::vector<NamedSequence> sequences,
                           std::vector<NamedSequence> references) {
    PairSet pairs;
    if (!references.empty()) pairs.shape = PairSet::Shape::cross;
    for (std::uint32_t row = 0; row < sequences.size(); ++row) pairs.queries.push_back(row);
    for (NamedSequence& reference : references) {
        pairs.references.push_back(sequences.size());
        sequences.push_back(std::move(reference));
    }
    if (pairs.size() == 0) throw io::InputError("the job has no pairs, as it has too few sequences");
    return {std::make_unique<MemoryCollection>(options, std::move(sequences)), std::move(pairs)};
}

}  // namespace lcsk::jobs
