#include "io/results/model.hpp"

#include <cmath>
#include <ctime>

namespace lcsk::io {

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
