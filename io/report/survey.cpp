#include "io/report/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <unordered_set>
#include <utility>

namespace lcsk::io {

ReportSurvey::ReportSurvey(ResultsSource& source, const ReportOptions& report_options)
    : overview(source.overview()),
      options(report_options),
      shown(choose_value(options.clusters ? options.clusters->column : "", overview.header.measure)),
      neighbours(overview, neighbours_each),
      has_value(overview.sequences.size()),
      cluster_sizes(1 + (options.clusters ? options.clusters->representatives.size() : 0)) {
    source.for_each_row([&](const PairResult& row) {
        ++rows;
        neighbours.add(row);
        const double value = shown.value(row, overview);
        if (!(value > 0)) return;
        lowest = std::fmin(lowest, value);
        has_value[row.a] = has_value[row.b] = true;
    });
    for (std::int64_t row = 0; row < std::ssize(overview.sequences); ++row) ++cluster_sizes.at(cluster_of(row));
}

const std::string& ReportSurvey::name_of(std::int64_t sequence) const {
    const std::vector<std::string>& names = options.labels.display_names;
    return names.empty() || names[sequence].empty() ? overview.sequences[sequence].name : names[sequence];
}

std::int64_t ReportSurvey::cluster_of(std::int64_t sequence) const {
    return options.clusters ? options.clusters->cluster_of[sequence] : 0;
}

bool ReportSurvey::is_representative(std::int64_t sequence) const {
    return cluster_of(sequence) > 0 && options.clusters->representatives[cluster_of(sequence) - 1] == sequence;
}

std::vector<NearPair> nearest_first(const ReportSurvey& survey, std::size_t limit) {
    std::vector<NearPair> pairs;
    std::unordered_set<std::size_t> rows;
    for (std::size_t rank = 0; rank < neighbours_each; ++rank) {
        for (std::int64_t query = 0; query < std::ssize(survey.overview.sequences) && pairs.size() < limit; ++query) {
            const std::vector<Hit> hits = survey.neighbours.of(query);
            if (rank < hits.size() && rows.insert(hits[rank].row).second) pairs.push_back({query, hits[rank]});
        }
    }
    return pairs;
}

ShownSequences choose_sequences(const ReportSurvey& survey, std::vector<std::int64_t> all, std::size_t crowded,
                                std::size_t limit, std::string_view noun) {
    const std::size_t count = all.size();
    const auto has_value = [&](std::int64_t sequence) { return survey.has_value[sequence]; };
    if (count > crowded && std::ranges::any_of(all, has_value)) std::erase_if(all, std::not_fn(has_value));
    const std::size_t with_value = all.size();
    all.resize(std::min(with_value, limit));
    ShownSequences shown{std::move(all)};
    if (with_value == count && count > limit) {
        shown.which = fmt::format("the first {} of {} {}", limit, count, noun);
    } else if (with_value < count) {
        shown.which = fmt::format("the {}{} of {} {} that have a value", with_value > limit ? "first " : "",
                                  shown.sequences.size(), count, noun);
    }
    return shown;
}

ShownSequences choose_from_clusters(const ReportSurvey& survey, std::size_t limit) {
    std::span<const std::size_t> sizes = std::span(survey.cluster_sizes).subspan(1);
    // Sequences that are alone in their clusters would only shrink the others.
    if (sizes.front() > 1) sizes = sizes.first(std::ranges::find(sizes, 1U) - sizes.begin());
    // A cluster is given room for ten members before a smaller one gets any.
    std::size_t each = 10;
    std::size_t clusters = 0;
    std::size_t taken = 0;
    while (clusters < sizes.size() && taken + std::min(sizes[clusters], each) <= limit)
        taken += std::min(sizes[clusters++], each);
    const auto has_more = [&](std::size_t size) { return size > each; };
    for (std::size_t more = 0;
         (more = std::ranges::count_if(sizes.first(clusters), has_more)) > 0 && taken + more <= limit; ++each)
        taken += more;

    ShownSequences shown;
    std::vector<std::size_t> members(clusters + 1, 1);  // Each starts with its representative.
    for (std::int64_t sequence = 0; sequence < std::ssize(survey.overview.sequences); ++sequence) {
        const std::size_t cluster = survey.cluster_of(sequence);
        if (cluster == 0 || cluster > clusters) continue;
        if (survey.is_representative(sequence) || members[cluster]++ < each) shown.sequences.push_back(sequence);
    }
    shown.which = fmt::format("{} of {} sequences: up to {} of each of the {} largest clusters", shown.sequences.size(),
                              survey.overview.sequences.size(), std::min(each, sizes.front()), clusters);
    return shown;
}

}  // namespace lcsk::io
