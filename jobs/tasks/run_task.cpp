#include "jobs/tasks/run_task.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "io/base/error.hpp"
#include "jobs/catalog/output_guard.hpp"
#include "jobs/clustering/clusters.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/run/steps.hpp"
#include "jobs/screen/screening.hpp"
#include "jobs/sources/sources.hpp"
#include "jobs/stored/stand_ins.hpp"
#include "jobs/tasks/dot_plots.hpp"
#include "jobs/tasks/question.hpp"

namespace lcsk::jobs {
namespace {

// A heat map is filled in if that takes no more pairs than this, which is a minute or two for bacteria.
constexpr std::uint64_t most_pairs_for_drawing = 20'000;

// Opened before the genomes are read, so that a wrong path is refused at once.
struct UserTables {
    UserTables(const Task& task, const RunContext& context) {
        for (const auto& path : task.quality_tables) quality.emplace_back(path, "a table of quality", context.stop);
        if (!task.labels.empty()) labels.emplace(task.labels, "a table of labels", context.stop);
    }

    std::vector<io::TableFile> quality;
    std::optional<io::TableFile> labels;
};

// A task on known genomes. Whatever can be refused is refused as it is made, before any pair is computed.
class Inquiry {
public:
    Inquiry(const Task& task, Genomes genomes, UserTables tables)
        : task_(task), genomes_(std::move(genomes)), columns_(task_columns(task, genomes_.overview)) {
        if (tables.labels) labels_ = io::read_labels(*tables.labels, genomes_.overview.sequences);
        if (task.kind == TaskKind::ani) question_ = ani_question(task, genomes_);
        if (task.kind == TaskKind::search) question_ = search_question(task, genomes_);
        if (task.kind == TaskKind::cluster) question_ = cluster_question(task, genomes_, tables.quality);
    }

    // The pairs that can change the answer, or all where an output shows them all.
    std::unique_ptr<PairSource> source(const SourceContext& context) const {
        const auto has_few_pairs = [&](const PairRanges& pairs) {
            return context.layout.pair_map().count(pairs) <= most_pairs_for_drawing;
        };
        const auto shows_every_pair = [&](const TaskOutput& output) {
            return !output.is_drawing() && !output.is_table() && filter_for(output).best == 0;
        };
        std::unique_ptr<PairSource> source;
        if (context.job.screen && !context.to_do.empty() && std::ranges::none_of(task_.outputs, shows_every_pair)) {
            source = question_->needed_pairs(context);
        }
        const bool fills_drawing =
            source && std::ranges::any_of(task_.outputs, &TaskOutput::is_drawing) &&
            (has_few_pairs(context.to_do) || has_few_pairs(screen_pairs(context, most_pairs_for_drawing)));
        return source && !fills_drawing ? std::move(source) : make_pair_source(context);
    }

    void answer(io::ResultsSource& results, const std::function<void(const io::Table&)>& use) const {
        const Answer answer = question_->answer(results);
        const io::Table table = io::table_of(columns_, answer.rows);
        for (const TaskOutput& output : task_.outputs) {
            if (output.is_table()) io::write_table(table, output.format == io::ExportFormat::csv, output.path);
            if (!output.is_drawing() && !output.is_table()) warn(write_export(results, output));
        }
        if (answer.write_more) answer.write_more();
        // Drawings come last, since their dot plots take time in which the run may be stopped.
        for (const TaskOutput& output : task_.outputs) {
            if (output.is_drawing()) warn(write_drawing(results, output, answer));
        }
        if (use) use(table);
        genomes_.context.reporter.note(answer.summary);
    }

private:
    void warn(const std::vector<std::string>& warnings) const {
        for (const std::string& warning : warnings) genomes_.context.reporter.warn(warning);
    }

    io::RowFilter filter_for(const TaskOutput& output) const {
        return output.lists_pairs() ? question_->listed_pairs() : io::RowFilter{};
    }

    std::vector<std::string> write_export(io::ResultsSource& results, const TaskOutput& output) const {
        const io::ExportOptions options{
            output.format, {}, output.shows_value() ? task_.value : "", output.path, filter_for(output)};
        std::vector<std::string> warnings = io::export_results(results, options);
        // The best hits are all there, however many pairs were left out.
        for (const std::string& partial : io::partial_results_warnings(results.overview().header)) {
            if (options.filter.best > 0) std::erase(warnings, partial);
        }
        return warnings;
    }

    std::vector<std::string> write_drawing(io::ResultsSource& results, const TaskOutput& output,
                                           const Answer& answer) const {
        const io::ResultsHeader& header = results.overview().header;
        const bool is_page = output.form == TaskOutput::Form::page;
        io::ReportOptions options{is_page ? io::ReportForm::html : io::ReportForm::svg, output.path.stem(), output.path,
                                  answer.clusters, labels_};
        if (is_page && genomes_.collection != nullptr && !header.chains && header.definition().has_blocks()) {
            options.alignments = align_nearest_pairs(genomes_.context, *genomes_.collection, results);
        }
        if (!options.clusters && shows_species(header)) {
            options.clusters =
                find_clusters(results, Ranking(results.overview(), results.records()), species_rule(header));
        }
        return io::write_report(results, options);
    }

    const Task& task_;
    Genomes genomes_;
    std::vector<io::ColumnOf<TaskRow>> columns_;
    io::Labels labels_;
    std::unique_ptr<Question> question_;
};

}  // namespace

Genomes::Loader Genomes::read_again(std::span<const std::int64_t> wanted) const {
    if (wanted.empty()) return {};
    // A sequence without a length is not read.
    io::Overview part{overview.header, std::vector<io::SequenceRow>(overview.sequences.size()), {}};
    for (const std::int64_t genome : wanted) part.sequences[genome] = overview.sequences[genome];
    const auto inputs =
        std::make_shared<StoredInputs>(part, shares::sequences_read_again.of(context.resources.memory_bytes));
    for (const std::vector<std::string>& faults : {inputs->changed, inputs->unreadable, inputs->pipes}) {
        if (!faults.empty())
            throw io::InputError("--representatives needs the genomes as they were clustered, and " + faults[0]);
    }
    return [inputs](std::int64_t genome) { return inputs->get(genome); };
}

Genomes::Loader Genomes::open(std::span<const std::int64_t> wanted) const {
    if (collection == nullptr) return read_again(wanted);
    return [this](std::int64_t genome) { return collection->load(genome); };
}

std::uint64_t run_task(const Task& task, const RunContext& context, const std::function<void(const io::Table&)>& use) {
    UserTables tables(task, context);
    if (!task.results.empty()) {
        const std::unique_ptr<io::ResultsSource> stored = open_results(task.results, context.reporter);
        refuse_replacing_inputs(task.job.other_outputs, task.job.other_inputs, stored->overview());
        const Inquiry inquiry(task, {context, stored->overview(), [&] { return stored->records(); }},
                              std::move(tables));
        inquiry.answer(*stored, use);
        return 0;
    }
    const std::chrono::nanoseconds start = std::chrono::system_clock::now().time_since_epoch();
    Store store(context);
    JobInputs inputs = read(context, store);
    Collection& collection = *inputs.collection;
    Plan plan = make_plan(context, collection, std::move(inputs.pairs), store);
    Genomes genomes{context, plan.layout.overview(), [&] { return collection.records(); }, &collection, start.count()};
    const Inquiry inquiry(task, std::move(genomes), std::move(tables));
    Execution execution = execute(plan, *inquiry.source(plan.source_context()), store);
    Results results = assemble(plan, std::move(execution));
    inquiry.answer(results.rows(), use);
    return count_pairs_of_bad_inputs(plan.layout);
}

}  // namespace lcsk::jobs
