#include "jobs/sources/sources.hpp"

namespace lcsk::jobs {
namespace {

class EveryPair final : public PairSource {
public:
    explicit EveryPair(const SourceContext& context) : to_do_(context.to_do) {}

    std::optional<Round> next_round() override { return Round{to_do_}; }

private:
    const PairRanges& to_do_;
};

}  // namespace

std::unique_ptr<PairSource> make_pair_source(const SourceContext& context) {
    return std::make_unique<EveryPair>(context);
}

}  // namespace lcsk::jobs
