#include "io/results/model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/error.hpp"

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

void check_format_version(std::string_view file_name, std::int64_t version) {
    if (version <= newest_format_version()) return;
    throw InputError(fmt::format("{} has format version {}, and this lcsk reads up to version {}: use a newer lcsk",
                                 file_name, version, newest_format_version()));
}

}  // namespace lcsk::io
