#include "jobs/tasks/dot_plots.hpp"

#include "io/report/report.hpp"

namespace lcsk::jobs {
namespace {

// They take a few seconds for bacteria.
constexpr std::size_t most_dot_plots = 300;

// It lets a second run read the sequences of the first.
class BorrowedCollection final : public Collection {
public:
    explicit BorrowedCollection(Collection& owner) : owner_(owner) {}

    std::size_t size() const override { return owner_.size(); }
    std::uint64_t length(std::uint32_t row) const override { return owner_.length(row); }
    io::SequenceRow describe(std::uint32_t row) const override { return owner_.describe(row); }
    std::size_t record_count() const override { return 0; }
    void for_each_record(const std::function<void(const io::RecordRow&)>& /*visit*/) const override {}
    std::size_t file_count() const override { return owner_.file_count(); }
    std::shared_ptr<const engine::Sequence> load(std::uint32_t row) override { return owner_.take(row); }

private:
    Collection& owner_;
};

}  // namespace

io::RowBatch align_nearest_pairs(JobRun& finished) {
    PairSet pairs;
    pairs.shape = PairSet::Shape::listed;
    for (const auto& [a, b] : io::nearest_pairs(finished.results(), most_dot_plots)) {
        pairs.listed.push_back({static_cast<std::uint32_t>(a), static_cast<std::uint32_t>(b)});
    }
    if (pairs.listed.empty()) return {};

    const RunContext& first = finished.context();
    Job job;
    job.options = first.job.options;
    job.options.chains = true;
    job.scores = false;
    job.min_aligned = first.job.min_aligned;
    Reporter silent;
    JobRun run({job, first.resources, first.stop, silent});
    run.prepare({std::make_unique<BorrowedCollection>(finished.source_context().collection), std::move(pairs)});
    run.compute();
    run.finish();

    io::RowBatch alignments;
    run.results().scan({.blocks = true}, [&](const io::RowBatch& batch) {
        batch.for_each([&](const io::PairResult& row, std::span<const Run> /*runs*/, std::span<const Block> blocks) {
            alignments.add(row, {}, blocks);
        });
    });
    return alignments;
}

}  // namespace lcsk::jobs
