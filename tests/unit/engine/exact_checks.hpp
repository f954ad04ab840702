// Runs the exact measures on tiles, and checks what they give.
#pragma once

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <boost/test/unit_test.hpp>
#include <cstdlib>

#include "engine/core/names.hpp"
#include "engine/core/simd.hpp"
#include "engine/measures.hpp"
#include "tests/unit/engine/oracle.hpp"

namespace lcsk::exact_checks {

using engine::Sequence;

inline constexpr std::uint64_t ample_memory = std::uint64_t{1} << 32;

// LCSK_TEST_SCALE=100 runs a hundred times as many seeds.
inline std::uint64_t seeds(std::uint64_t usual) {
    const char* scale = std::getenv("LCSK_TEST_SCALE");
    return usual * (scale == nullptr ? 1 : std::stoull(scale));
}

struct Expected {
    std::int64_t score;
    int strand;
};

inline Expected plain_answer(const Sequence& a, const Sequence& b, const Options& options) {
    const std::int64_t plus = oracle::score(a, b, options.k, options.measure);
    if (a.alphabet() != Alphabet::dna || options.strand == Strand::forward) return {plus, 1};
    const std::int64_t minus = oracle::score(a, b.reverse_complement(), options.k, options.measure);
    return minus > plus ? Expected{minus, -1} : Expected{plus, 1};
}

inline std::vector<engine::Outcome> run_tile(const engine::Comparer& comparer, std::span<const Sequence> sequences,
                                             const std::vector<engine::TilePair>& pairs,
                                             std::uint64_t memory = ample_memory) {
    const engine::Stop stop;
    std::vector<std::shared_ptr<const engine::Prepared>> prepared;
    for (const Sequence& sequence : sequences) {
        prepared.push_back(comparer.prepare(std::make_shared<Sequence>(sequence), stop));
    }
    std::vector<engine::Outcome> outcomes(pairs.size());
    std::vector<std::atomic<int>> deliveries(pairs.size());
    const auto tile = comparer.make_tile(prepared, pairs, memory, stop);
    tile->preprocess();
    tile->compare([&](std::size_t index, engine::Outcome&& outcome) {
        outcomes[index] = std::move(outcome);
        ++deliveries[index];
    });
    BOOST_REQUIRE(std::all_of(deliveries.begin(), deliveries.end(), [](const auto& count) { return count == 1; }));
    return outcomes;
}

inline Result run_pair(std::span<const Sequence> sequences, const Options& options, std::uint64_t typical_length,
                       double min_similarity = 0, std::uint64_t memory = ample_memory) {
    const auto comparer = engine::make_comparer(options, typical_length, {min_similarity});
    return engine::to_result(run_tile(*comparer, sequences, {{0, 1}}, memory)[0], options.measure);
}

inline void require_right(const Sequence& a, const Sequence& b, const Options& options, const Result& result,
                          Expected expected) {
    BOOST_TEST_INFO_SCOPE(engine::name_of(options.algorithm)
                          << ", " << engine::name_of(options.measure) << ", k = " << options.k << ", "
                          << engine::simd_in_use() << ", chains " << options.chains << ", lengths " << a.size()
                          << " and " << b.size());
    BOOST_REQUIRE_EQUAL(result.score, expected.score);
    BOOST_REQUIRE_EQUAL(result.strand, expected.strand);
    if (options.chains) {
        BOOST_REQUIRE_EQUAL(oracle::chain_fault(a, b, options.k, options.measure, result), "");
    } else {
        BOOST_REQUIRE(result.chain.empty());
    }
}

template <class Work>
void on_threads(int count, const Work& work) {
    const tbb::global_control control(tbb::global_control::max_allowed_parallelism, count);
    tbb::task_arena(count).execute(work);
}

inline Sequence dna(std::string_view text) {
    return Sequence::from_text(Alphabet::dna, text);
}

}  // namespace lcsk::exact_checks
