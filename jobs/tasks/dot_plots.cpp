#include "jobs/tasks/dot_plots.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>
#include <utility>

#include "io/report/report.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

// A few seconds' work for bacteria.
constexpr std::size_t most_dot_plots = 300;

// Pairs that are aligned together, and whose sequences are prepared once.
struct PlotGroup {
    std::vector<std::uint32_t> sequences;
    std::vector<engine::TilePair> pairs;
    std::uint64_t prepared_bytes = 0;
    std::uint64_t pair_bytes = 0;  // Of the largest pair, as the comparer counts it.
};

void align_group(const PlotGroup& group, const engine::Comparer& comparer, Collection& collection, std::uint64_t room,
                 const engine::Stop& stop, io::RowBatch& alignments) {
    std::vector<std::shared_ptr<const engine::Prepared>> prepared(group.sequences.size());
    tbb::parallel_for(std::size_t{0}, prepared.size(), [&](std::size_t index) {
        prepared[index] = comparer.prepare(collection.take(group.sequences[index]), stop);
    });
    const auto tile = comparer.make_tile(std::move(prepared), group.pairs,
                                         std::max(room - group.prepared_bytes, group.pair_bytes), stop);
    std::vector<engine::Outcome> outcomes(group.pairs.size());
    tile->preprocess();
    tile->compare([&](std::size_t index, engine::Outcome&& outcome) {
        outcomes[index] = {.values = outcome.values, .chain = {}, .blocks = std::move(outcome.blocks)};
    });
    for (std::size_t index = 0; index < outcomes.size(); ++index) {
        const auto [a, b] = group.pairs[index];
        alignments.add({outcomes[index].values, group.sequences[a], group.sequences[b]}, {}, outcomes[index].blocks);
    }
}

}  // namespace

io::RowBatch align_nearest_pairs(const RunContext& context, Collection& collection, io::ResultsSource& results) {
    std::map<std::pair<std::int64_t, std::int64_t>, double> identities;
    const std::vector<io::SequenceRow>& genomes = results.overview().sequences;
    for (const auto& pair : io::nearest_pairs(results, most_dot_plots)) {
        if (!genomes[pair.first].is_stand_in && !genomes[pair.second].is_stand_in) identities[pair] = 0;
    }
    results.for_each_row([&](const io::PairResult& row) {
        const auto wanted = identities.find({row.a, row.b});
        if (wanted != identities.end()) wanted->second = results.overview().header.definition().main_value(row);
    });
    Options options = context.job.options;
    const engine::RowOptions rows{.min_aligned = context.job.min_aligned, .scores = false};
    const auto plain = engine::make_comparer(options, 0, rows);
    options.chains = true;
    const auto comparer = engine::make_comparer(options, 0, rows);
    const std::uint64_t memory = context.resources.memory_bytes - shares::spare.of(context.resources.memory_bytes);
    const std::uint64_t room = memory - std::min(memory, context.resources.own_part(settled_resident_bytes()));

    io::RowBatch alignments;
    std::size_t left_out = 0;
    PlotGroup group;
    for (const auto& [pair, identity] : identities) {
        const std::uint64_t length_a = collection.length(pair.first);
        const std::uint64_t length_b = collection.length(pair.second);
        // The comparer allows for a run of matches every six bases. A known pair has one for each difference.
        const std::uint64_t most = comparer->pair_bytes(length_a, length_b);
        const std::uint64_t least = plain->pair_bytes(length_a, length_b);
        const auto for_runs = static_cast<double>(most - least) * std::min(1.0, 6 * (1 - identity / 100));
        const std::uint64_t needed = comparer->prepared_bytes(length_a) + comparer->prepared_bytes(length_b) + least +
                                     static_cast<std::uint64_t>(for_runs);
        if (needed > room) {
            ++left_out;
            continue;
        }
        // Half of the room stays free for several threads to align at once.
        if (!group.pairs.empty() && group.prepared_bytes + group.pair_bytes + needed > room / 2) {
            align_group(std::exchange(group, {}), *comparer, collection, room, context.stop, alignments);
        }
        const auto place_of = [&](std::uint32_t sequence) -> std::uint32_t {
            if (std::ranges::count(group.sequences, sequence) == 0) {
                group.sequences.push_back(sequence);
                group.prepared_bytes += comparer->prepared_bytes(collection.length(sequence));
            }
            return std::ranges::find(group.sequences, sequence) - group.sequences.begin();
        };
        group.pairs.push_back({place_of(pair.first), place_of(pair.second)});
        group.pair_bytes = std::max(group.pair_bytes, most);
    }
    if (!group.pairs.empty()) align_group(group, *comparer, collection, room, context.stop, alignments);
    if (left_out > 0) {
        context.reporter.warn(fmt::format("the page lacks {}, for which {} has no room", counted(left_out, "dot plot"),
                                          context.resources.memory_limit));
    }
    return alignments;
}

}  // namespace lcsk::jobs
