// The task `cluster`: the pairs that its job stores, the check of stored results, and its rows and warnings.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "engine/sketch/screen.hpp"
#include "io/base/error.hpp"
#include "io/base/text.hpp"
#include "io/export/columns.hpp"
#include "jobs/clustering/clusters.hpp"
#include "jobs/clustering/quality.hpp"
#include "jobs/messages.hpp"
#include "jobs/sources/task_sources.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/stored_work.hpp"
#include "jobs/tasks/question.hpp"

namespace lcsk::jobs {
namespace {

[[noreturn]] void refuse_results(const Task& task, const io::Overview& overview, std::string_view lack,
                                 std::string_view flag = {}) {
    const io::ResultsHeader& header = overview.header;
    // A file of another measure, or of only some of the pairs, stays as it is.
    const bool can_grow = header.measure == task.rule.measure && header.pairing == io::Pairing::all_against_all &&
                          header.shard_count <= 1;
    throw io::InputError(fmt::format(
        "{} {}. Name the genomes in its place, with --unit {}{}{}", task.results.string(), lack, header.unit, flag,
        can_grow ? " -o " + quoted_for_shell(task.results.native()) + " to complete it" : ""));
}

// How many of the genomes whose rank `matters` have a pair that is not done.
std::size_t count_unfinished(const Task& task, const Ranking& ranking, const std::vector<bool>& matters) {
    Reporter silent;
    const StoredWork stored = open_for_looking(OutputPaths(task.results), silent);
    const JobLayout& layout = stored.parts().back()->layout();
    PairRanges done = stored.under_way() != nullptr ? stored.done_pairs(layout, UINT64_MAX) : layout.covered();
    const SequenceId count = layout.ids().count();
    std::vector<Rank> ranks(count, no_rank);
    for (Rank rank = 0; rank < ranking.size(); ++rank)
        ranks[layout.ids().id_of(ranking.sequences_of(rank).front())] = rank;
    // A genome without a rank takes no part, so its pairs are not needed.
    const IdRange all{0, count};
    for (SequenceId x = 0; x < count; ++x) {
        const IdRange alone{x, x + 1};
        if (ranks[x] == no_rank) done.add_product({&alone, 1}, {&all, 1});
    }

    // Each span adds one partner to a range of ids, which is noted at the range's two ends.
    std::vector<std::int64_t> partners(count);
    std::vector<std::int64_t> steps(count + 1);
    for (const PairSpan& span : done.spans()) {
        const SequenceId begin = std::max(span.begin, span.row + 1);
        partners[span.row] += span.end - begin;
        ++steps[begin];
        --steps[span.end];
    }
    std::size_t unfinished = 0;
    std::int64_t as_second = 0;
    for (SequenceId x = 0; x < count; ++x) {
        as_second += steps[x];
        const bool is_done = partners[x] + as_second + 1 == count;
        if (!is_done && ranks[x] != no_rank && matters[ranks[x]]) ++unfinished;
    }
    return unfinished;
}

void check_thresholds(const Task& task, io::ResultsSource& results, const Ranking& ranking,
                      std::uint64_t memory_bytes) {
    const io::Overview& overview = results.overview();
    const io::ResultsHeader& stored = overview.header;
    const ClusterRule& rule = task.rule;
    engine::RowOptions wanted = rule.thresholds(task.job);
    wanted.refresh = false;
    if (!stored.definition().has_every_row(stored, wanted)) {
        refuse_results(task, overview, "was computed with higher thresholds than this clustering's, and lacks pairs");
    }
    if (rule.method == ClusterMethod::average && (stored.min_ani > 0 || stored.min_similarity > 0) &&
        !has_all_pairs_within_components(results, ranking, rule, memory_bytes)) {
        refuse_results(task, overview, "lacks the pairs under its threshold, which average linkage needs");
    }

    const bool floor_fell = rule.definition().aligned_floor(wanted) < rule.definition().aligned_floor(stored);
    if (!rule.by_total_ani && !floor_fell) return;
    results.for_each_row([&](const io::PairResult& row) {
        if (row.status == io::Status::unreadable_input || !std::isnan(rule.identity(row))) return;
        if (!rule.aligns_enough(row, ranking.rank_of(row.a) > ranking.rank_of(row.b))) return;
        if (rule.by_total_ani) refuse_results(task, overview, "has pairs without total_ani", " --refresh");
        refuse_results(task, overview, "has no ani for pairs that align so little");
    });
}

// Throws io::InputError unless the stored results hold every pair that the task needs.
io::DrawnClusters cluster_stored_results(const Task& task, io::ResultsSource& results, const Ranking& ranking,
                                         std::uint64_t memory_bytes) {
    const io::Overview& overview = results.overview();
    if (overview.header.measure != task.rule.measure) {
        refuse_results(
            task, overview,
            fmt::format("has the measure {0}, and these clusters need {1}; --measure {0} clusters it as it is",
                        overview.header.definition().name(), task.rule.definition().name()));
    }
    check_thresholds(task, results, ranking, memory_bytes);
    io::DrawnClusters clusters = find_clusters(results, ranking, task.rule, memory_bytes);

    // Greedy clustering looks only at the pairs of its representatives.
    std::vector<bool> matters(ranking.size(), task.rule.method != ClusterMethod::greedy);
    for (const std::int64_t genome : clusters.representatives) matters[ranking.rank_of(genome)] = true;
    const std::size_t unfinished = count_unfinished(task, ranking, matters);
    if (unfinished == 0) return clusters;
    refuse_results(
        task, overview,
        fmt::format("is partial, and lacks pairs of {} that this clustering needs", counted(unfinished, "genome")));
}

// The options of the work that an output holds. What is wrong with that output, the run will say.
std::optional<engine::RowOptions> stored_options(const std::filesystem::path& output) try {
    Reporter silent;
    const StoredWork stored = open_for_looking(OutputPaths(output), silent);
    if (stored.parts().empty()) return std::nullopt;
    return stored.parts().back()->layout().header();
} catch (const std::runtime_error&) {
    return std::nullopt;
}

// The job drops a row only where nothing can need it. Average linkage needs the identities under the threshold, single
// linkage shows genomes against representatives that they are not linked to, and other outputs show all pairs.
void set_job_thresholds(Task& task) {
    Job& job = task.job;
    const ClusterRule& rule = task.rule;
    job.min_similarity = rule.definition().has(engine::Role::identity) ? job.min_similarity : 0;
    const engine::RowOptions links = rule.thresholds(job);
    // A results file must have every pair that its thresholds admit. Between contigs those would be nearly all, which
    // is too much to pay for a heat map.
    const bool draws_links_only = !job.output.empty() && job.unit == Unit::record;
    const auto needs_links_only = [&](const TaskOutput& output) {
        return output.is_table() || (output.is_drawing() && draws_links_only);
    };
    bool drops_little_aligned =
        rule.method != ClusterMethod::single && std::ranges::all_of(task.outputs, needs_links_only);
    const bool drops_distant = drops_little_aligned && rule.method != ClusterMethod::average;
    job.min_ani = drops_distant ? links.min_ani : 0;
    if (drops_distant) job.min_similarity = links.min_similarity;
    job.min_aligned = links.min_aligned;

    // A higher threshold than the stored one is applied to the clusters alone, so that no stored row is lost.
    const bool keeps_stored = !job.output.empty() && !job.prune && !job.overwrite;
    if (const auto stored = keeps_stored ? stored_options(job.output) : std::nullopt) {
        job.min_ani = std::min(job.min_ani, stored->min_ani);
        if (!rule.column()) job.min_similarity = std::min(job.min_similarity, stored->min_similarity);
        if (stored->min_aligned >= 0) job.min_aligned = std::min(job.min_aligned, stored->min_aligned);
        if (stored->aligned_of == engine::AlignedOf::either) job.aligned_of = stored->aligned_of;
        drops_little_aligned = drops_little_aligned && stored->min_aligned >= 0;
    }
    const bool lowers_floor = rule.definition().aligned_floor(job) < rule.definition().aligned_floor({});
    if (!drops_little_aligned) job.min_aligned = lowers_floor ? 0 : -1;
}

std::vector<double> quality_scores(std::span<const io::TableFile> tables, const Genomes& genomes) {
    if (tables.empty()) return {};
    Reporter& reporter = genomes.context.reporter;
    GenomeQuality quality = read_genome_quality(tables, genomes.overview.sequences);
    for (const std::string& warning : quality.warnings) reporter.warn(warning);
    if (quality.unscored.empty()) return std::move(quality.scores);
    const std::string lack = fmt::format("{} no completeness and contamination for {}: {}",
                                         tables.size() == 1 ? tables[0].name() + " has" : "the --quality tables have",
                                         counted(quality.unscored.size(), "genome"), first_few(quality.unscored, 20));
    if (!genomes.context.job.keep_going) {
        throw io::InputError(lack + ". Add them to the table, or let --keep-going rank them last");
    }
    reporter.warn(lack + "; they are ranked last");
    return std::move(quality.scores);
}

// Every genome against its representative, cluster by cluster: the representative, then the others from the closest on.
std::vector<TaskRow> cluster_rows(io::ResultsSource& results, const io::DrawnClusters& clusters) {
    const io::Overview& overview = results.overview();
    const std::vector<io::SequenceRow>& genomes = overview.sequences;
    std::vector<TaskRow> rows;
    for (std::int64_t genome = 0; genome < std::ssize(genomes); ++genome) {
        const std::int64_t number = clusters.cluster_of[genome];
        const std::int64_t representative = number == 0 ? io::missing_count : clusters.representatives[number - 1];
        const bool is_same = number > 0 && genomes[genome].digest == genomes[representative].digest;
        const engine::Values values = is_same ? io::self_pair(genome, overview) : engine::Values{};
        rows.push_back({{values, genome, representative}, is_same, number});
    }
    const auto offer = [&](const io::PairResult& pair) {
        TaskRow& row = rows[pair.a];
        if (row.pair.b == pair.b && !row.has_values) row = {pair, true, row.number};
    };
    results.for_each_row([&](const io::PairResult& pair) {
        offer(pair);
        if (rows[pair.b].pair.b == pair.a) offer(io::mirrored(pair, overview));
    });
    std::ranges::sort(rows, {}, [&](const TaskRow& row) {
        const double value = overview.header.definition().main_value(row.pair);
        return std::tuple(row.number == 0, row.number, row.pair.a != row.pair.b, std::isnan(value) ? 0 : -value,
                          std::string_view(genomes[row.pair.a].name));
    });
    return rows;
}

// Pairs of members that could lie side by side in their representative, as two species do in a mixed assembly: the
// largest part of it against each other part. Plasmids and single contigs are too small to count.
std::vector<std::pair<const TaskRow*, const TaskRow*>> parts_side_by_side(std::span<const TaskRow> rows,
                                                                          const ClusterRule& rule) {
    constexpr double least_part = 20;  // Percent of the representative.
    constexpr double most_together = 110;
    const auto part = [&](const TaskRow* row) { return rule.definition().value(engine::Role::aligned_b, row->pair); };
    std::vector<std::pair<const TaskRow*, const TaskRow*>> pairs;
    std::vector<const TaskRow*> parts;
    for (const TaskRow& row : rows) {
        if (part(&row) > least_part && part(&row) < most_together - least_part) parts.push_back(&row);
        if (parts.empty() || (&row != &rows.back() && (&row + 1)->number == row.number)) continue;
        const TaskRow* largest = std::ranges::max(parts, {}, part);
        for (const TaskRow* other : parts) {
            if (other != largest && part(other) + part(largest) <= most_together) pairs.emplace_back(largest, other);
        }
        parts.clear();
    }
    return pairs;
}

// Two members are seldom aligned with each other, so their sketches decide whether they share anything.
void warn_of_mixed_representatives(std::span<const TaskRow> rows, const ClusterRule& rule, const Genomes& genomes) try {
    const auto pairs = parts_side_by_side(rows, rule);
    std::vector<std::int64_t> members;
    for (const auto& [x, y] : pairs) members.insert(members.end(), {x->pair.a, y->pair.a});
    if (members.empty()) return;
    const Genomes::Loader load = genomes.open(members);
    const engine::Screen screen({.min_ani = rule.min_identity});
    const auto passes = [&](const engine::Sequence& a, const engine::Sequence& b) {
        return screen.passes(
            a.size(), b.size(), [&](int level) { return engine::Sketch(a, level); },
            [&](int level) { return engine::Sketch(b, level); });
    };
    const auto name = [&](std::int64_t genome) { return io::printable(genomes.overview.sequences[genome].name); };
    std::vector<std::string> mixed;
    for (auto pair = pairs.begin(); pair != pairs.end();) {
        const TaskRow* largest = pair->first;
        const auto own = load(largest->pair.a);
        for (bool is_mixed = false; pair != pairs.end() && pair->first == largest; ++pair) {
            genomes.context.stop.check();
            if (is_mixed || passes(*own, *load(pair->second->pair.a))) continue;
            is_mixed = true;
            mixed.push_back(fmt::format("{} (joins {} and {})", name(largest->pair.b), name(largest->pair.a),
                                        name(pair->second->pair.a)));
        }
    }
    if (mixed.empty()) return;
    genomes.context.reporter.warn(
        fmt::format("{} may be mixed, for joining members that share nothing: {}. Leave out a mixed assembly, or rank "
                    "it lower with --quality",
                    counted(mixed.size(), "representative"), first_few(mixed)));
} catch (const io::InputError&) {
    return;  // Stored results can be clustered without their genomes.
}

class ClusterQuestion final : public Question {
public:
    ClusterQuestion(const Task& task, const Genomes& genomes, std::span<const io::TableFile> quality_tables)
        : task_(task),
          genomes_(genomes),
          ranking_(genomes.overview, genomes.records(), quality_scores(quality_tables, genomes)) {
        if (!task.representatives.empty()) write_representatives_ = representatives_writer(task, genomes);
        if (genomes.overview.sequences.size() != 1 || genomes.records().size() < 2) return;
        genomes.context.reporter.hint(fmt::format(
            "{} is the only genome, and its {} records are taken for its contigs; --unit record clusters them",
            io::printable(genomes.overview.sequences[0].name), with_commas(genomes.records().size())));
    }

    std::unique_ptr<TaskSource> needed_pairs(const SourceContext& context) const override {
        return make_cluster_source(context, ranking_, task_.rule);
    }

    Answer answer(io::ResultsSource& results) const override {
        const ClusterRule& rule = task_.rule;
        const std::uint64_t memory_bytes = edge_bytes(genomes_.context.resources);
        io::DrawnClusters clusters = task_.results.empty()
                                         ? find_clusters(results, ranking_, rule, memory_bytes)
                                         : cluster_stored_results(task_, results, ranking_, memory_bytes);
        std::vector<TaskRow> rows = cluster_rows(results, clusters);
        warn_of_mixed_representatives(rows, rule, genomes_);
        std::string summary = fmt::format(
            "{} in {}, at {:g}{} {}", counted(rows.size() - std::ranges::count(rows, 0, &TaskRow::number), "genome"),
            counted(clusters.representatives.size(), "cluster"), rule.min_identity,
            rule.definition().has(engine::Role::identity) ? "%" : "", rule.column_name());
        Answer answer{rows_from(std::move(rows)), std::move(summary), clusters};
        if (!write_representatives_) return answer;
        answer.write_more = [this, chosen = clusters.representatives, load = genomes_.open(clusters.representatives)] {
            write_representatives_(chosen, load);
        };
        return answer;
    }

private:
    const Task& task_;
    const Genomes& genomes_;
    Ranking ranking_;
    RepresentativesWriter write_representatives_;
};

}  // namespace

std::uint64_t edge_bytes(const ResourceLimits& resources) {
    return std::max(sorting_bytes(resources), shares::spare.of(resources.memory_bytes));
}

void complete_cluster_task(Task& task) {
    ClusterRule& rule = task.rule;
    rule.measure = task.job.options.measure;
    const engine::MeasureDefinition& measure = rule.definition();
    if (!measure.has(engine::Role::aligned_a)) rule.min_aligned = 0;
    if (!measure.has(engine::Role::identity)) {
        if (task.job.min_similarity <= 0) {
            throw io::InputError(
                fmt::format("clusters by --measure {} need a threshold, such as --min-similarity 0.9", measure.name()));
        }
        rule.by_total_ani = false;
        const bool in_percent = rule.column() && measure.columns()[*rule.column()].type == engine::ColumnType::percent;
        rule.min_identity = task.job.min_similarity * (in_percent ? 100 : 1);
    }
    if (task.value.empty()) task.value = rule.column_name();
    set_job_thresholds(task);
}

std::unique_ptr<Question> cluster_question(const Task& task, const Genomes& genomes,
                                           std::span<const io::TableFile> quality_tables) {
    return std::make_unique<ClusterQuestion>(task, genomes, quality_tables);
}

}  // namespace lcsk::jobs
