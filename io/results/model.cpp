#include "io/results/model.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lcsk::io {

std::int64_t newest_format_version() {
    int newest = 1;
    for (const Measure measure : engine::all_measures()) {
        newest = std::max(newest, engine::definition_of(measure).format_version());
    }
    return newest;
}

std::vector<std::string> partial_results_warnings(const ResultsHeader& header) {
    std::vector<std::string> warnings;
    if (header.pairs_done < header.pairs_total) {
        warnings.push_back(fmt::format("these results are partial: {} of {} pairs are finished", header.pairs_done,
                                       header.pairs_total));
    }
    if (header.shard_count > 1) {
        warnings.push_back(fmt::format("these results are partial: they are shard {} of {}, which lcsk merge joins",
                                       header.shard_index, header.shard_count));
    }
    return warnings;
}

double main_value(const PairResult& row, const engine::MeasureDefinition& measure) {
    const std::optional<std::size_t> column = measure.main_column();
    return column ? row.columns[*column] : row.similarity;
}

}  // namespace lcsk::io
