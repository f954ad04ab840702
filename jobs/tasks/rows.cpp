#include "jobs/tasks/rows.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "engine/ani/ani.hpp"
#include "io/export/hits.hpp"

namespace lcsk::jobs {
namespace {

TaskRow without_values(std::int64_t a, std::int64_t b = io::missing_count, std::int64_t number = 0) {
    return {{{}, a, b}, false, number};
}

TaskRows rows_from(std::vector<TaskRow> rows) {
    return [rows = std::move(rows)](const TaskRowVisitor& visit) { std::ranges::for_each(rows, visit); };
}

template <class Visit>
void for_each_pair(io::ResultsSource& results, const Visit& visit) {
    results.scan({}, [&](const io::RowBatch& batch) { std::ranges::for_each(batch.rows, visit); });
}

}  // namespace

TaskRows ani_rows(io::ResultsSource& results) {
    return [&results](const TaskRowVisitor& visit) {
        for_each_pair(results, [&](const io::PairResult& pair) {
            if (!std::isnan(pair.columns[engine::ani::identity])) visit({pair});
        });
    };
}

TaskRows search_rows(io::ResultsSource& results, std::size_t best) {
    const io::Overview& overview = results.overview();
    io::BestHits hits(overview, best);
    for_each_pair(results, [&](const io::PairResult& pair) { hits.add(pair); });

    std::vector<TaskRow> rows;
    std::vector<std::pair<std::size_t, std::size_t>> wanted;  // Each is a row of the results, and its place in `rows`.
    for (std::int64_t query = 0; query < std::ssize(overview.sequences); ++query) {
        if (!overview.sequences[query].is_query) continue;
        std::int64_t rank = 0;
        for (const io::Hit& hit : hits.of(query)) {
            wanted.emplace_back(hit.row, rows.size());
            rows.push_back({{}, true, ++rank});
        }
        if (rank == 0) rows.push_back(without_values(query));
    }
    std::ranges::sort(wanted);
    auto next = wanted.begin();
    std::size_t number = 0;
    for_each_pair(results, [&](const io::PairResult& pair) {
        if (next != wanted.end() && next->first == number) rows[next++->second].pair = pair;
        ++number;
    });
    return rows_from(std::move(rows));
}

TaskRows cluster_rows(io::ResultsSource& results, const io::DrawnClusters& clusters) {
    const io::Overview& overview = results.overview();
    const std::vector<io::SequenceRow>& genomes = overview.sequences;
    std::vector<TaskRow> rows;
    for (std::int64_t genome = 0; genome < std::ssize(genomes); ++genome) {
        const std::int64_t number = clusters.cluster_of[genome];
        const std::int64_t representative = number == 0 ? io::missing_count : clusters.representatives[number - 1];
        TaskRow& row = rows.emplace_back(without_values(genome, representative, number));
        if (number == 0 || genomes[genome].digest != genomes[representative].digest) continue;
        row = {io::self_pair(genome, overview), true, number};
        row.pair.b = representative;
    }
    const auto offer = [&](const io::PairResult& pair) {
        TaskRow& row = rows[pair.a];
        if (row.pair.b == pair.b && !row.has_values) row = {pair, true, row.number};
    };
    for_each_pair(results, [&](const io::PairResult& pair) {
        offer(pair);
        if (rows[pair.b].pair.b == pair.a) offer(io::mirrored(pair, overview));
    });

    const auto place = [&](const TaskRow& row) {
        const double identity = row.pair.columns[engine::ani::identity];
        return std::tuple(row.number == 0, row.number, row.pair.a != row.pair.b, std::isnan(identity) ? 0 : -identity,
                          std::string_view(genomes[row.pair.a].name));
    };
    std::ranges::sort(rows, {}, place);
    return rows_from(std::move(rows));
}

}  // namespace lcsk::jobs
