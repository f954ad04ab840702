#include "python/native/requests.hpp"

#include <algorithm>
#include <array>

#include "io/export/row_filter.hpp"
#include "io/input/encoding.hpp"
#include "jobs/cli/actions.hpp"
#include "jobs/cli/usage_warnings.hpp"
#include "jobs/commands/index.hpp"
#include "jobs/index/index_table.hpp"
#include "jobs/index/update_index.hpp"
#include "jobs/messages.hpp"
#include "jobs/run/steps.hpp"
#include "jobs/tasks/run_task.hpp"
#include "python/native/hosted_job.hpp"

namespace lcsk::python {
namespace {

using JobBody = std::function<Frame(const jobs::RunContext&)>;

void put_in_what_is_held(Request& request, jobs::Job& job) {
    for (HeldSequence& sequence : request.held) {
        jobs::InputSpec& mention = (sequence.option == "sequences" ? job.sequences : job.references).at(sequence.word);
        mention = {std::move(sequence.name), {}, "", std::make_shared<io::HeldRecords>(std::move(sequence.records))};
    }
    if (request.pairs.empty()) return;
    job.pair_table.reset();
    for (auto& [a, b] : request.pairs) job.pairs.push_back({{std::move(a), {}, "pairs"}, {std::move(b), {}, "pairs"}});
}

// `job` may point into something larger that `body` needs.
Work work_of_job(Request& request, const std::shared_ptr<jobs::Job>& job, JobBody body) {
    put_in_what_is_held(request, *job);
    const auto run = [job, body = std::move(body), command_line = request.arguments.command_line](
                         jobs::Reporter& reporter, const std::stop_token& stop) {
        Frame frame;
        as_hosted_job(*job, command_line, reporter, stop, [&](const auto& context) { frame = body(context); });
        return frame;
    };
    return {run, job->time_limit_seconds};
}

jobs::WarningSink warnings_to(jobs::Reporter& reporter) {
    return [&reporter](std::string_view text) { reporter.warn(text); };
}

void warn_of_unreadable(std::uint64_t pairs, jobs::Reporter& reporter) {
    if (pairs > 0) reporter.warn("unreadable inputs left " + jobs::counted(pairs, "pair") + " without a result");
}

Work work_of_run(Request& request) {
    const auto job = std::make_shared<jobs::Job>(jobs::actions::job_from(request.arguments, jobs::OutputIs::optional));
    const std::vector<std::string> columns = jobs::actions::column_names(request.arguments);
    io::choose_columns(columns, job->options.measure);
    return work_of_job(request, job, [columns](const jobs::RunContext& context) {
        jobs::warn_of_usage(context.job, warnings_to(context.reporter));
        Frame frame;
        const auto answer = [&](jobs::Results& results) { frame = frame_of(results.rows(), columns, context.stop); };
        warn_of_unreadable(jobs::run_job(context, answer), context.reporter);
        return frame;
    });
}

Work work_of_task(Request& request, jobs::TaskKind kind) {
    const auto task = std::make_shared<jobs::Task>(jobs::make_task(kind, request.arguments.flags));
    return work_of_job(request, {task, &task->job}, [task](const jobs::RunContext& context) {
        Frame frame;
        const auto keep = [&](const jobs::Table& table) { frame = frame_of(table, context.stop); };
        warn_of_unreadable(jobs::run_task(*task, context, keep), context.reporter);
        return frame;
    });
}

Frame frame_of_index(const std::filesystem::path& path, const std::vector<std::string>& columns,
                     const engine::Stop& stop) {
    return frame_of(jobs::index_table(io::IndexReader(path, io::printable(path.native())), columns), stop);
}

Work work_of_index(Request& request) {
    const auto index = std::make_shared<jobs::IndexRequest>(jobs::make_index_request(request.arguments.flags));
    return work_of_job(request, {index, &index->job}, [index](const jobs::RunContext& context) {
        jobs::warn_of_index_ending(context.job.output, warnings_to(context.reporter));
        if (const auto unreadable = jobs::update_index(*index, context).unreadable; unreadable > 0) {
            context.reporter.warn("the index lacks " + jobs::counted(unreadable, "unreadable input"));
        }
        return frame_of_index(context.job.output, {}, context.stop);
    });
}

Work work_of_export(Request& request) {
    const auto job = std::make_shared<jobs::Job>();
    return work_of_job(request, job, [arguments = request.arguments](const jobs::RunContext& context) {
        const io::ExportOptions options = jobs::actions::export_options(arguments, warnings_to(context.reporter));
        const std::filesystem::path path = arguments.operands.at(0);
        if (io::is_index(path)) {
            jobs::check_index_export(path, options);
            if (!options.output.empty()) jobs::index_export_command(path, options);
            return frame_of_index(path, options.columns, context.stop);
        }
        const auto results = jobs::open_results(path, context.reporter);
        const io::ResultsHeader& header = results->overview().header;
        const std::vector<std::string> warnings =
            options.output.empty() ? io::check_export(header, options) : io::export_results(*results, options);
        for (const std::string& warning : warnings) context.reporter.warn(warning);
        io::FilteredResults rows(*results, options.filter);
        return frame_of(rows, options.columns, context.stop);
    });
}

std::uint64_t length_of(const std::vector<std::string_view>& records) {
    std::uint64_t length = 0;
    for (const std::string_view record : records) length += record.size();
    return length;
}

}  // namespace

Work work_for(Request request) {
    for (const jobs::TaskKind kind : {jobs::TaskKind::ani, jobs::TaskKind::search, jobs::TaskKind::cluster}) {
        if (request.command == name_of(kind)) return work_of_task(request, kind);
    }
    if (request.command == "index") return work_of_index(request);
    return request.command == "run" ? work_of_run(request) : work_of_export(request);
}

Work work_for_pair(std::vector<std::string_view> a, std::vector<std::string_view> b, const Options& options) {
    return {[a = std::move(a), b = std::move(b), options](jobs::Reporter& reporter, const std::stop_token& stop) {
        Result result;
        as_hosted_job({}, "", reporter, stop, [&](const jobs::RunContext& /*context*/) {
            const BatchComparer comparer(options, std::max(length_of(a), length_of(b)));
            const std::array sequences{comparer.prepare(a), comparer.prepare(b)};
            const auto keep = [&](std::size_t /*pair*/, Result&& found) { result = std::move(found); };
            if (!comparer.compare(sequences, std::array{BatchComparer::Pair{0, 1}}, keep, stop))
                throw engine::Stopped();
        });
        return result;
    }};
}

}  // namespace lcsk::python
