#include "jobs/sources/sources.hpp"

#include "jobs/executor/memory_shares.hpp"
#include "jobs/screen/screening.hpp"

namespace lcsk::jobs {
namespace {

class EveryPair final : public PairSource {
public:
    explicit EveryPair(const SourceContext& context) : to_do_(context.to_do) {}

    std::optional<Round> next_round() override { return Round{to_do_}; }

private:
    const PairRanges& to_do_;
};

// Scattered pairs take room in every set that a round passes through, so very many are given a few rows at a time.
class ScreenedPairs final : public PairSource {
public:
    explicit ScreenedPairs(const SourceContext& context) : context_(context) {}

    std::optional<Round> next_round() override {
        if (!passing_) passing_.emplace(context_);
        constexpr std::uint64_t bytes_for_span = 128;
        const std::uint64_t most_spans = shares::round_of_pairs.of(context_.memory_bytes) / bytes_for_span;
        Round round;
        for (std::uint64_t spans = 0; next_row_ < context_.to_do.row_count() && spans <= most_spans; ++next_row_) {
            const std::vector<IdRange> partners = passing_->row(next_row_);
            for (const auto [begin, end] : partners) round.to_compute.add(PairSpan{next_row_, begin, end});
            for (const auto [begin, end] : context_.to_do.row(next_row_))
                round.skipped.add(PairSpan{next_row_, begin, end});
            spans += partners.size();
        }
        round.is_last = next_row_ == context_.to_do.row_count();
        return round;
    }

private:
    SourceContext context_;
    std::optional<PassingPairs> passing_;
    SequenceId next_row_ = 0;
};

}  // namespace

std::unique_ptr<PairSource> make_pair_source(const SourceContext& context) {
    if (context.job.screen) return std::make_unique<ScreenedPairs>(context);
    return std::make_unique<EveryPair>(context);
}

}  // namespace lcsk::jobs
