#include "jobs/tasks/run_task.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <utility>

#include "io/base/error.hpp"
#include "jobs/catalog/output_guard.hpp"
#include "jobs/clustering/clusters.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/messages.hpp"
#include "jobs/run/steps.hpp"
#include "jobs/screen/screening.hpp"
#include "jobs/sources/sources.hpp"
#include "jobs/stored/stand_ins.hpp"
#include "jobs/tasks/question.hpp"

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

// Aligns the nearest pairs once more, for a job that stored no chains. One that does not fit in memory is left out.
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

    // A source of only the pairs that can change the answer, or null where an output shows them all.
    std::unique_ptr<TaskSource> source(const SourceContext& context) {
        const auto has_few_pairs = [&](const PairRanges& pairs) {
            return context.layout.pair_map().count(pairs) <= most_pairs_for_drawing;
        };
        const auto shows_every_pair = [&](const TaskOutput& output) {
            return !output.is_drawing() && !output.is_table() && filter_for(output).best == 0;
        };
        if (context.to_do.empty() || std::ranges::any_of(task_.outputs, shows_every_pair)) return nullptr;
        std::unique_ptr<TaskSource> source = question_->needed_pairs(context);
        const bool fills_drawing =
            source && std::ranges::any_of(task_.outputs, &TaskOutput::is_drawing) &&
            (has_few_pairs(context.to_do) ||
             (context.job.screen && has_few_pairs(screen_pairs(context, most_pairs_for_drawing))));
        if (fills_drawing) source.reset();
        is_selective_ = source != nullptr;
        return source;
    }

    void answer(io::ResultsSource& results, const std::function<void(const io::Table&)>& use) const {
        const Answer answer = question_->answer(results);
        const io::Table table = io::table_of(columns_, answer.rows);
        for (const TaskOutput& output : task_.outputs) {
            if (output.is_table()) io::write_table(table, output.format == io::ExportFormat::csv, output.path);
            if (!output.is_drawing() && !output.is_table()) write_export(results, output);
        }
        if (answer.write_more) answer.write_more();
        // Drawings come last, since their dot plots take time in which the run may be stopped.
        for (const TaskOutput& output : task_.outputs) {
            if (output.is_drawing())
                write_drawing(genomes_.context, genomes_.collection, results, output, answer.clusters, labels_,
                              is_selective_);
        }
        if (use) use(table);
        genomes_.context.reporter.note(answer.summary);
    }

private:
    io::RowFilter filter_for(const TaskOutput& output) const {
        return output.lists_pairs() ? question_->listed_pairs() : io::RowFilter{};
    }

    void write_export(io::ResultsSource& results, const TaskOutput& output) const {
        const io::ExportOptions options{
            output.format, {}, output.shows_value() ? task_.value : "", output.path, filter_for(output)};
        const std::vector<std::string> partial = io::partial_results_warnings(results.overview().header);
        for (const std::string& warning : io::export_results(results, options)) {
            // The best hits are all there, however many pairs were left out.
            if (options.filter.best == 0 || std::ranges::count(partial, warning) == 0)
                genomes_.context.reporter.warn(warning);
        }
    }

    const Task& task_;
    Genomes genomes_;
    std::vector<io::ColumnOf<TaskRow>> columns_;
    io::Labels labels_;
    std::unique_ptr<Question> question_;
    bool is_selective_ = false;
};

// Without a `source`, all the job's pairs are computed.
Execution execute_task(Plan& plan, std::unique_ptr<TaskSource> source, Store& store) {
    hint_at_short_sequences(plan, source ? source->thresholds() : plan.context.job);
    if (!source) return execute(plan, *make_pair_source(plan.source_context()), store);
    set_aside(plan, source->kept_bytes());
    Execution execution = execute(plan, *source, store);
    execution.finished_ids = source->finished_ids();
    return execution;
}

}  // namespace

void write_drawing(const RunContext& context, Collection* collection, io::ResultsSource& results,
                   const TaskOutput& output, std::optional<io::DrawnClusters> clusters, const io::Labels& labels,
                   bool is_selective) {
    const io::ResultsHeader& header = results.overview().header;
    const bool is_page = output.form == TaskOutput::Form::page;
    if (!clusters && shows_species(header))
        clusters = find_clusters(results, Ranking(results.overview(), results.records()), species_rule(header),
                                 edge_bytes(context.resources));
    io::ReportOptions options{is_page ? io::ReportForm::html : io::ReportForm::svg, output.path.stem(), output.path,
                              std::move(clusters), labels};
    if (is_selective) {
        options.why_partial =
            "the heat map shows only the pairs that the answer needed, so a blank cell may hide a related pair";
    }
    if (is_page && collection != nullptr && !header.chains && header.definition().has_blocks()) {
        options.alignments = align_nearest_pairs(context, *collection, results);
    }
    for (const std::string& warning : io::write_report(results, options)) context.reporter.warn(warning);
}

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
    Inquiry inquiry(task, std::move(genomes), std::move(tables));
    Execution execution = execute_task(plan, inquiry.source(plan.source_context()), store);
    Results results = assemble(plan, std::move(execution));
    inquiry.answer(results.rows(), use);
    return count_pairs_of_bad_inputs(plan.layout);
}

}  // namespace lcsk::jobs
