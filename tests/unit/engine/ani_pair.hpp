// The two ways in which the tests compare a pair by ani: as the library does, and with a job's options.
#pragma once

#include "engine/ani/ani.hpp"
#include "engine/measures.hpp"
#include "tests/unit/engine/evolve.hpp"

namespace lcsk::oracle {

using Contigs = std::vector<std::string>;

inline Result identity(const Contigs& a, const Contigs& b, std::uint64_t k = 16) {
    const std::vector<std::string_view> first(a.begin(), a.end());
    const std::vector<std::string_view> second(b.begin(), b.end());
    return compare(first, second, {.k = k, .measure = Measure::ani, .chains = true});
}

inline engine::Outcome ani_outcome(const Contigs& a, const Contigs& b, const engine::RowOptions& rows = {},
                                   Options options = {}, std::uint64_t memory_bytes = 1 << 30) {
    options.measure = Measure::ani;
    const engine::Stop stop;
    const auto comparer = engine::make_comparer(options, a[0].size(), rows);
    const auto prepare = [&](const Contigs& contigs) {
        return comparer->prepare(std::make_shared<engine::Sequence>(sequence_of(Alphabet::dna, contigs)), stop);
    };
    engine::Outcome result;
    comparer->make_tile({prepare(a), prepare(b)}, {{0, 1}}, memory_bytes, stop)
        ->compare([&](std::size_t, engine::Outcome&& outcome) { result = std::move(outcome); });
    return result;
}

}  // namespace lcsk::oracle
