#include "jobs/stored/survey.hpp"

#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"
#include "jobs/pairs/order.hpp"
#include "jobs/stored/changes.hpp"

namespace lcsk::jobs {

Survey survey_job(const Job& job, io::ResultsHeader header, const Catalog& catalog, const engine::Comparer& comparer,
                  const Stored& stored, std::uint64_t memory_bytes) {
    for (const std::string& warning : catalog.warnings) warn(warning);
    Layout layout = layout_of(std::move(header), catalog, comparer);
    std::vector<const Layout*> earlier;
    for (const Source* source : stored.sources()) earlier.push_back(&source->layout());
    number_for_working(layout, earlier);
    if (!job.prune && !job.overwrite) refuse_losses(stored, layout);

    // A row settled by itself takes up to 80 bytes in the sets that pass through here, and they may have a fifth.
    const std::uint64_t row_limit = memory_bytes / 400;
    ContentPairs to_do = layout.scope().without(stored.settled(layout, row_limit));
    return {std::move(layout), std::move(to_do)};
}

}  // namespace lcsk::jobs
