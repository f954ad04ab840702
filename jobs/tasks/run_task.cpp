#include "jobs/tasks/run_task.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/input/encoding.hpp"
#include "jobs/clustering/clusters.hpp"
#include "jobs/clustering/quality.hpp"
#include "jobs/clustering/species_rule.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/messages.hpp"
#include "jobs/tasks/advice.hpp"
#include "jobs/tasks/dot_plots.hpp"
#include "jobs/tasks/representatives.hpp"
#include "jobs/tasks/rows.hpp"
#include "jobs/tasks/stored_clustering.hpp"
#include "jobs/tasks/task_source.hpp"
#include "jobs/verify/stored_inputs.hpp"

namespace lcsk::jobs {
namespace {

// The metadata of GTDB take about a gigabyte.
constexpr std::uint64_t most_table_bytes = std::uint64_t{4} << 30;

// The steps of a task around its job. Whatever can be refused is refused before any pair is computed.
class TaskRun {
public:
    TaskRun(const Task& task, const RunContext& context)
        : task_(task),
          context_(context),
          quality_table_(open_table(task.quality, "a table of quality")),
          labels_table_(open_table(task.labels, "a table of labels")) {}

    void compute() {
        Store& store = store_.emplace(context_);
        inputs_ = read(context_, store);
        Plan& plan = plan_.emplace(make_plan(context_, *inputs_.collection, std::move(inputs_.pairs), store));
        if (plan.pairs_total() == 0 && !task_.job.shard) advise_on_single_genome(plan.collection);
        learn_genomes(
            plan.layout.overview(), [&] { return plan.collection.records(); },
            [&plan](std::uint32_t row) { return plan.collection.load(row); });
        Execution execution = execute(plan, *make_task_source(task_, plan, ranking_ ? &*ranking_ : nullptr), store);
        results_ = &computed_.emplace(assemble(plan, std::move(execution))).rows();
    }

    void open_stored_results() {
        stored_ = open_results(task_.results, context_.reporter);
        results_ = stored_.get();
        learn_genomes(
            results_->overview(), [&] { return results_->records(); },
            [this](std::uint32_t row) { return read_again(row); });
        check_results_suffice(task_, *results_, *ranking_);
    }

    void answer(const std::function<void(const Table&)>& use) {
        if (ranking_) clusters_ = find_clusters(*results_, *ranking_, task_.rule);
        const TaskRows rows = task_rows();
        const Table table = make_table(task_, results_->overview(), rows);
        for (const TaskOutput& output : task_.outputs) {
            if (output.is_table()) write_table(table, output);
            if (!output.is_drawing() && !output.is_table()) write_export(output);
        }
        if (representatives_) warn(representatives_->fill(clusters_->representatives, context_.stop));
        // Drawings come last, since their dot plots take time in which the run may be stopped.
        for (const TaskOutput& output : task_.outputs) {
            if (output.is_drawing()) write_drawing(output);
        }
        if (use) use(table);
        context_.reporter.note(summary(rows));
    }

    std::uint64_t pairs_without_result() const { return plan_ ? plan_->layout.unreadable_count() : 0; }

private:
    std::optional<io::TableFile> open_table(const std::filesystem::path& path, std::string_view what) const {
        if (path.empty()) return std::nullopt;
        io::InputFile file(InputSpec{path, {}, {}}.path(), io::printable(path.native()), context_.stop);
        return io::TableFile(file, what, shares::user_table.of(context_.resources.memory_bytes), most_table_bytes);
    }

    void warn(const std::vector<std::string>& warnings) const {
        for (const std::string& warning : warnings) context_.reporter.warn(warning);
    }

    // One genome is a cluster, but no pair.
    void advise_on_single_genome(const Collection& genomes) const {
        if (genomes.size() != 1) return;
        FlagValues corrected = task_.flags;
        std::string cause = genomes.describe(0).name + " is the only genome";
        if (genomes.record_count() > 1) {
            cause += fmt::format(", and its {} records are taken for its contigs", with_commas(genomes.record_count()));
            corrected["unit"] = {"record"};
        } else {
            corrected["sequences"].emplace_back("another.fna");
        }
        if (task_.kind == TaskKind::ani) refuse_with_command(cause, task_.kind, corrected);
        if (genomes.record_count() > 1) context_.reporter.hint(cause + "; --unit record clusters them");
    }

    void learn_genomes(const io::Overview& overview, const std::function<std::vector<io::RecordRow>()>& records,
                       const RepresentativesFolder::Loader& load) {
        if (labels_table_) labels_ = io::read_labels(*labels_table_, overview.sequences);
        if (task_.kind == TaskKind::cluster) ranking_.emplace(overview.sequences, records(), quality_scores(overview));
        quality_table_.reset();
        if (task_.representatives.empty()) return;
        representatives_.emplace(InputSpec{task_.representatives, {}, {}}.path(), overview, records(), load,
                                 task_.job.overwrite);
    }

    SequencePtr read_again(std::uint32_t row) {
        if (!stored_inputs_)
            stored_inputs_.emplace(results_->overview(),
                                   shares::sequences_read_again.of(context_.resources.memory_bytes));
        if (SequencePtr sequence = stored_inputs_->get(row)) return sequence;
        const io::SequenceRow& genome = results_->overview().sequences[row];
        throw io::InputError(fmt::format("--representatives needs {}, which can no longer be read from {}",
                                         io::printable(genome.name), io::printable(genome.path)));
    }

    std::vector<double> quality_scores(const io::Overview& overview) const {
        if (!quality_table_) return {};
        GenomeQuality quality = read_genome_quality(*quality_table_, overview.sequences);
        warn(quality.warnings);
        if (quality.unscored.empty()) return std::move(quality.scores);
        const std::string lack =
            fmt::format("{} has no completeness and contamination for {}: {}", quality_table_->name(),
                        counted(quality.unscored.size(), "genome"), first_few(quality.unscored, 20));
        if (!task_.job.keep_going) {
            FlagValues corrected = task_.flags;
            corrected["keep_going"] = {"true"};
            refuse_with_command(lack + ". Add them to the table, or let --keep-going rank them last", task_.kind,
                                corrected);
        }
        context_.reporter.warn(lack + "; they are ranked last");
        return std::move(quality.scores);
    }

    TaskRows task_rows() {
        if (task_.kind == TaskKind::ani) return ani_rows(*results_);
        return task_.kind == TaskKind::search ? search_rows(*results_, task_.best)
                                              : cluster_rows(*results_, *clusters_);
    }

    static void write_table(const Table& table, const TaskOutput& output) {
        io::write_text(output.path, [&](io::TextOutput& text) {
            output.format == io::ExportFormat::csv ? write_csv(table, text) : write_tsv(table, text);
        });
    }

    void write_export(const TaskOutput& output) {
        io::ExportOptions options{output.format, {}, "", output.path};
        if (output.holds_matrix()) options.value = task_.value;
        if (task_.kind == TaskKind::search && output.lists_pairs()) options.filter.best = task_.best;
        std::vector<std::string> warnings = io::export_results(*results_, options);
        // The best hits are all there, however many pairs were left out.
        for (const std::string& partial : io::partial_results_warnings(results_->overview().header)) {
            if (options.filter.best > 0) std::erase(warnings, partial);
        }
        warn(warnings);
    }

    void write_drawing(const TaskOutput& output) {
        const bool is_page = output.form == TaskOutput::Form::page;
        io::ReportOptions options{is_page ? io::ReportForm::html : io::ReportForm::svg, output.path.stem(), output.path,
                                  clusters_, labels_};
        if (is_page && plan_ && !task_.job.options.chains) options.alignments = align_nearest_pairs(*plan_, *results_);
        if (const io::Overview& overview = results_->overview(); !options.clusters && shows_species(overview.header)) {
            options.clusters = find_clusters(*results_, Ranking(overview.sequences, results_->records()),
                                             species_rule(overview.header));
        }
        warn(io::write_report(*results_, options));
    }

    std::string summary(const TaskRows& rows) const {
        std::uint64_t count = 0;
        std::uint64_t firsts = 0;
        std::uint64_t unnumbered = 0;
        rows([&](const TaskRow& row) {
            ++count;
            firsts += row.number == 1 ? 1 : 0;
            unnumbered += row.number == 0 ? 1 : 0;
        });
        if (task_.kind == TaskKind::cluster) {
            return fmt::format("{} in {}, at {:g}% {}", counted(count - unnumbered, "genome"),
                               counted(clusters_->representatives.size(), "cluster"), task_.rule.min_identity,
                               task_.rule.column());
        }
        if (task_.kind == TaskKind::search) {
            return fmt::format("queries with a hit: {}; without: {}", with_commas(firsts), with_commas(unnumbered));
        }
        const std::uint64_t others = results_->overview().header.pairs_total - pairs_without_result() - count;
        const bool has_thresholds = task_.job.min_ani > 0 || task_.job.min_aligned > 0 || task_.job.min_similarity > 0;
        return fmt::format("{} with an identity; {} too distant to have one{}", counted(count, "pair"),
                           counted(others, "other"), has_thresholds ? ", or under the thresholds" : "");
    }

    const Task& task_;
    const RunContext& context_;
    std::optional<io::TableFile> quality_table_;
    std::optional<io::TableFile> labels_table_;
    io::Labels labels_;
    std::optional<Ranking> ranking_;

    std::optional<Store> store_;
    JobInputs inputs_;
    std::optional<Plan> plan_;
    // The results are those of one of these two.
    std::optional<Results> computed_;
    std::unique_ptr<io::ResultsSource> stored_;
    io::ResultsSource* results_ = nullptr;
    std::optional<StoredInputs> stored_inputs_;
    std::optional<io::DrawnClusters> clusters_;
    std::optional<RepresentativesFolder> representatives_;
};

}  // namespace

std::uint64_t run_task(const Task& task, const RunContext& context, const std::function<void(const Table&)>& use) {
    TaskRun run(task, context);
    task.results.empty() ? run.compute() : run.open_stored_results();
    run.answer(use);
    return run.pairs_without_result();
}

}  // namespace lcsk::jobs
