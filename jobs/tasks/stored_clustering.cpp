// Checks that stored results hold every pair that a clustering of them needs.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/base/error.hpp"
#include "jobs/catalog/listing.hpp"
#include "jobs/clustering/clusters.hpp"
#include "jobs/messages.hpp"
#include "jobs/stored/stored_work.hpp"
#include "jobs/tasks/cluster.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_paths_spelled = 500;

// The stored genomes' folders where those hold just these files, and otherwise the files.
std::vector<std::string> paths_of_genomes(const io::Overview& overview) {
    std::vector<std::string> files;
    std::set<std::string> distinct;
    std::set<std::string> folders;
    for (const io::SequenceRow& sequence : overview.sequences) {
        const fs::path path = fs::path(overview.header.directory) / sequence.path;
        if (sequence.length == io::missing_count || !distinct.insert(path.lexically_normal()).second) continue;
        files.push_back(path.lexically_normal());
        folders.insert(path.lexically_normal().parent_path());
    }
    Job job;
    for (const std::string& folder : folders) job.sequences.push_back({folder, {}, {}});
    std::set<std::string> listed;
    for (const Input& input : list_inputs(job, engine::Stop()).inputs) {
        listed.insert(fs::path(input.path).lexically_normal());
    }
    if (listed == distinct && files.size() > 1) files.assign(folders.begin(), folders.end());
    for (std::string& file : files) {
        const fs::path relative = fs::path(file).lexically_relative(fs::current_path());
        if (!relative.empty() && *relative.begin() != "..") file = relative;
    }
    return files;
}

// The options that ask for this clustering.
std::string spell_rule(const Task& task) {
    const ClusterRule& rule = task.rule;
    std::string words = fmt::format(" --method {}", cluster_method_names.at(static_cast<std::size_t>(rule.method)));
    if (!rule.definition().has(engine::Role::identity)) {
        return words + fmt::format(" --measure {} --min-similarity {:g}", rule.definition().name(), rule.min_identity);
    }
    words += fmt::format("{} --min-ani {:g} --min-aligned {:g}", rule.by_total_ani ? " --preset virus-genus" : "",
                         rule.min_identity, rule.min_aligned);
    return rule.aligned_of == engine::AlignedOf::both ? words + " --aligned-of both" : words;
}

[[noreturn]] void refuse_results(const Task& task, const io::Overview& overview, const std::string& lack,
                                 std::string_view more = {}) {
    const io::ResultsHeader& header = overview.header;
    const std::vector<std::string> paths = paths_of_genomes(overview);
    std::string command = paths.size() > most_paths_spelled ? "lcsk cluster GENOME..." : "lcsk cluster";
    for (const std::string& path : paths) {
        if (paths.size() <= most_paths_spelled) command += ' ' + quoted_for_shell(path[0] == '-' ? "./" + path : path);
    }
    command += fmt::format(" --unit {}{}{}{}", header.unit, spell_rule(task), more,
                           task.job.keep_going ? " --keep-going" : "");
    for (const fs::path& table : task.quality_tables) command += " --quality " + quoted_for_shell(table.native());
    // A file of another measure, or of only some of the pairs, stays as it is.
    if (header.measure == task.rule.measure && header.pairing == io::Pairing::all_against_all &&
        header.shard_count <= 1) {
        if (header.alphabet != Alphabet::dna)
            command += fmt::format(" --alphabet {}", engine::name_of(header.alphabet));
        if (header.alphabet == Alphabet::dna && header.strand != Strand::both) command += " --strand forward";
        command += fmt::format(" -k {}{} -o {}", header.k, header.chains ? " --chains" : "",
                               quoted_for_shell(task.results.native()));
    }
    throw io::InputError(fmt::format("{} {}. Try:\n  {}", task.results.string(), lack, command));
}

// How many of the genomes for which `matters` holds have a pair that is not done.
std::size_t count_unsettled(const Task& task, const Ranking& ranking, const std::function<bool(Rank)>& matters) {
    Reporter silent;
    const StoredWork stored = open_for_looking(OutputPaths(task.results), silent);
    const JobLayout& layout = stored.parts().back()->layout();
    PairRanges settled = stored.under_way() != nullptr ? stored.settled(layout, UINT64_MAX) : layout.scope();
    const SequenceId count = layout.ids().count();
    std::vector<Rank> ranks(count, no_rank);
    for (Rank rank = 0; rank < ranking.size(); ++rank)
        ranks[layout.ids().id_of(ranking.sequences_of(rank).front())] = rank;
    // A genome without a rank takes no part, so its pairs are not needed.
    const IdRange all{0, count};
    for (SequenceId x = 0; x < count; ++x) {
        const IdRange alone{x, x + 1};
        if (ranks[x] == no_rank) settled.add_product({&alone, 1}, {&all, 1});
    }

    // Each span adds one partner to a range of ids, which is noted at the range's two ends.
    std::vector<std::int64_t> partners(count);
    std::vector<std::int64_t> steps(count + 1);
    for (const PairSpan& span : settled.spans()) {
        const SequenceId begin = std::max(span.begin, span.row + 1);
        partners[span.row] += span.end - begin;
        ++steps[begin];
        --steps[span.end];
    }
    std::size_t unsettled = 0;
    std::int64_t as_second = 0;
    for (SequenceId x = 0; x < count; ++x) {
        as_second += steps[x];
        const bool is_settled = partners[x] + as_second + 1 == count;
        if (!is_settled && matters(ranks[x])) ++unsettled;
    }
    return unsettled;
}

// Average linkage can merge only what links connect, and needs every pair within such a component.
bool has_all_pairs_within_clusters(io::ResultsSource& results, const Ranking& ranking, const ClusterRule& rule) {
    const std::vector<Rank> clusters =
        connected_components(ranking.size(), edges_of(results, ranking, rule, rule.min_identity));
    std::vector<std::uint64_t> sizes(ranking.size());
    std::uint64_t wanted = 0;
    for (const Rank cluster : clusters) wanted += sizes[cluster]++;
    std::vector<Edge> rows = edges_of(results, ranking, {.min_aligned = 0, .measure = rule.measure}, 0);
    sort_edges(rows);
    return std::cmp_equal(wanted, std::ranges::count_if(rows, [&](const Edge& edge) {
                              return clusters[edge.better] == clusters[edge.worse];
                          }));
}

void check_thresholds(const Task& task, io::ResultsSource& results, const Ranking& ranking) {
    const io::Overview& overview = results.overview();
    const io::ResultsHeader& stored = overview.header;
    const ClusterRule& rule = task.rule;
    engine::RowOptions wanted = rule.thresholds(task.job);
    wanted.refresh = false;
    if (!stored.definition().has_every_row(stored, wanted)) {
        refuse_results(task, overview, "was computed with higher thresholds than this clustering's, and lacks pairs");
    }
    if (rule.method == ClusterMethod::average && (stored.min_ani > 0 || stored.min_similarity > 0) &&
        !has_all_pairs_within_clusters(results, ranking, rule)) {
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

}  // namespace

void check_results_suffice(const Task& task, io::ResultsSource& results, const Ranking& ranking) {
    const io::Overview& overview = results.overview();
    if (overview.header.measure != task.rule.measure) {
        refuse_results(
            task, overview,
            fmt::format("has the measure {0}, and these clusters need {1}; --measure {0} clusters it as it is",
                        overview.header.definition().name(), task.rule.definition().name()));
    }
    check_thresholds(task, results, ranking);

    // Greedy clustering looks only at the pairs of its representatives.
    const bool is_greedy = task.rule.method == ClusterMethod::greedy;
    std::vector<Rank> representatives;
    if (is_greedy) {
        representatives =
            find_representatives(ranking, edges_of(results, ranking, task.rule, task.rule.min_identity), task.rule);
    }
    const std::size_t unsettled =
        count_unsettled(task, ranking, [&](Rank rank) { return !is_greedy || representatives[rank] == rank; });
    if (unsettled == 0) return;
    refuse_results(
        task, overview,
        fmt::format("is partial, and lacks pairs of {} that this clustering needs", counted(unsettled, "genome")));
}

}  // namespace lcsk::jobs
