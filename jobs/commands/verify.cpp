// lcsk verify: checks an index, or a results file and its chains against the sequences that they came from.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <optional>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "io/results/reader.hpp"
#include "jobs/commands/commands.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/messages.hpp"
#include "jobs/process/console.hpp"
#include "jobs/verify/pair_check.hpp"
#include "jobs/verify/stored_inputs.hpp"

namespace lcsk::jobs {
namespace {

// Sequences beyond it are read again for each pair.
std::uint64_t kept_sequence_bytes() {
    return std::min(std::uint64_t{2} << 30, shares::sequences_read_again.of(resource_limits_for(Job()).memory_bytes));
}

struct CheckCounts {
    std::int64_t pairs = 0;
    std::int64_t chains_matched = 0;
    std::int64_t chains_unmatched = 0;  // Their sequences were not at hand.
};

std::string as_lines(std::vector<std::string> lines) {
    constexpr std::size_t shown = 20;
    if (const std::size_t count = lines.size(); count > shown + 1) {
        lines.resize(shown);
        lines.push_back(fmt::format("and {} more", count - shown));
    }
    return fmt::format("{}", fmt::join(lines, "\n"));
}

// An input that is gone takes nothing from scores, but it leaves chains unproven.
void judge_inputs(const StoredInputs& inputs, bool chains, const std::string& results) {
    std::vector<std::string> faults = inputs.changed();
    std::vector<std::string> warnings = inputs.pipes();
    for (std::string& line : inputs.unreadable()) (chains ? faults : warnings).push_back(std::move(line));
    if (!warnings.empty()) print_warning(as_lines(warnings));
    if (faults.empty()) return;
    throw io::WorkError(
        fmt::format("{}\n{} does not fit its inputs; --file-only checks it without them", as_lines(faults), results));
}

void check_row_count(const io::ResultsReader& reader, const std::string& results) {
    const io::ResultsHeader& header = reader.overview().header;
    const bool keeps_all = header.definition().keeps_every_pair(header);
    if (keeps_all ? reader.row_count() == header.pairs_done : reader.row_count() <= header.pairs_done) return;
    throw io::WorkError(fmt::format("{} is damaged: it has {} rows for {} finished pairs", results, reader.row_count(),
                                    header.pairs_done));
}

CheckCounts check_pairs(io::ResultsReader& reader, std::optional<StoredInputs>& inputs, const std::string& results) {
    const io::Overview& overview = reader.overview();
    CheckCounts counts;
    const auto fault_in = [&](const io::PairResult& row, std::span<const Run> runs,
                              std::span<const Block> blocks) -> Fault {
        if (Fault fault = fault_in_values(row, overview); fault || !overview.header.chains) return fault;
        if (Fault fault = fault_in_chain(row, runs, blocks, overview); fault || runs.empty()) return fault;
        const SequencePtr a = inputs ? inputs->get(row.a) : nullptr;
        const SequencePtr b = inputs ? inputs->get(row.b) : nullptr;
        ++(a && b ? counts.chains_matched : counts.chains_unmatched);
        return a && b ? fault_in_matches(row, runs, *a, *b, overview.header) : Fault();
    };
    reader.scan({.runs = true, .blocks = true}, [&](const io::RowBatch& batch) {
        batch.for_each([&](const io::PairResult& row, std::span<const Run> runs, std::span<const Block> blocks) {
            if (const Fault fault = fault_in(row, runs, blocks)) {
                throw io::WorkError(fmt::format("{} fails at pair {}, {} against {}: {}", results, counts.pairs,
                                                overview.sequences[row.a].name, overview.sequences[row.b].name,
                                                *fault));
            }
            ++counts.pairs;
        });
    });
    return counts;
}

void verify_results(const std::filesystem::path& results, bool file_only) {
    io::ResultsReader reader(results);
    const io::Overview& overview = reader.overview();
    reader.records();
    reader.coverage();
    check_row_count(reader, results);

    std::optional<StoredInputs> inputs;
    if (!file_only) inputs.emplace(overview, overview.header.chains ? kept_sequence_bytes() : 0);
    const CheckCounts counts = check_pairs(reader, inputs, results);
    if (inputs) judge_inputs(*inputs, overview.header.chains, results);

    for (const std::string& warning : io::partial_results_warnings(overview.header)) print_warning(warning);
    std::string chains = "no chains stored";
    if (overview.header.chains) chains = fmt::format("chains matched against the inputs: {}", counts.chains_matched);
    if (counts.chains_unmatched > 0) chains += fmt::format(", checked without them: {}", counts.chains_unmatched);
    std::fputs(fmt::format("{}: ok; sequences: {}, pairs: {}, {}\n", results.string(), overview.sequences.size(),
                           counts.pairs, chains)
                   .c_str(),
               stdout);
}

void verify_index(const std::filesystem::path& path) {
    const io::IndexReader index(path, io::printable(path.native()));
    std::vector<std::string> faults(index.entries().size());
    tbb::parallel_for(std::size_t{0}, faults.size(), [&](std::size_t position) {
        try {
            index.check(index.entries()[position]);
        } catch (const io::WorkError& damage) {
            faults[position] = damage.what();
        }
    });
    std::erase(faults, "");
    if (index.has_damaged_head()) faults.insert(faults.begin(), describe_damaged_head(index));
    if (!faults.empty()) throw io::WorkError(as_lines(faults));
    std::fputs(fmt::format("{}: ok; sequences: {}\n", path.string(), index.entries().size()).c_str(), stdout);
}

}  // namespace

std::string describe_damaged_head(const io::IndexReader& index) {
    return index.name() +
           " is damaged in one of the two copies of its head. The other serves, and `lcsk index` repairs it";
}

ExitCode verify_command(const Arguments& arguments) {
    const std::filesystem::path path = arguments.operands.front();
    io::is_index(path) ? verify_index(path) : verify_results(path, Settings(arguments.flags).is_on("file_only"));
    return ExitCode::done;
}

}  // namespace lcsk::jobs
