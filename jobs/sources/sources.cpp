#include "jobs/sources/sources.hpp"

#include "jobs/sources/screening.hpp"

namespace lcsk::jobs {
namespace {

class EveryPair final : public PairSource {
public:
    explicit EveryPair(const SourceContext& context) : to_do_(context.to_do) {}

    std::optional<Round> next_round() override { return Round{to_do_}; }

private:
    const PairRanges& to_do_;
};

class ScreenedPairs final : public PairSource {
public:
    explicit ScreenedPairs(const SourceContext& context) : context_(context) {}

    std::optional<Round> next_round() override { return Round{screen_pairs(context_), context_.to_do}; }

private:
    SourceContext context_;
};

}  // namespace

std::unique_ptr<PairSource> make_pair_source(const SourceContext& context) {
    if (context.job.screen) return std::make_unique<ScreenedPairs>(context);
    return std::make_unique<EveryPair>(context);
}

}  // namespace lcsk::jobs
