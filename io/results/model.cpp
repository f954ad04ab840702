#include "io/results/model.hpp"

#include <fmt/core.h>

#include <cmath>
#include <ctime>

namespace lcsk::io {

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

std::string utc_now() {
    const std::time_t now = std::time(nullptr);
    std::tm fields{};
    gmtime_r(&now, &fields);
    std::array<char, 32> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%SZ", &fields)};
}

PairRow make_pair_row(std::int64_t a, std::int64_t b, const Result& result, Measure measure, double seconds) {
    return {.a = a,
            .b = b,
            .score = result.score,
            .similarity = result.similarity,
            .seconds = seconds,
            .ani = result.ani,
            .aligned_a = result.aligned_a,
            .aligned_b = result.aligned_b,
            .algorithm = result.algorithm,
            .strand = static_cast<std::int8_t>(result.strand),
            .status = measure == Measure::ani && std::isnan(result.ani) ? Status::too_little_aligned : Status::ok};
}

}  // namespace lcsk::io
