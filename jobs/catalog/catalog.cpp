#include "jobs/catalog/catalog.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <unordered_map>

#include "io/base/error.hpp"
#include "io/base/text.hpp"
#include "io/index/index_reader.hpp"
#include "jobs/catalog/naming.hpp"
#include "jobs/catalog/pair_table.hpp"
#include "jobs/manifest/options.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

// Reached only where the paths of a pair table stand for many records each.
constexpr std::uint64_t max_listed_pairs = 100'000'000;

class CatalogBuilder {
public:
    CatalogBuilder(const Job& job, Listing listing, std::vector<Scan> scans)
        : job_(job), listing_(std::move(listing)), scans_(std::move(scans)), errors_(std::move(listing_.errors)) {
        catalog_.inputs = std::move(listing_.inputs);
        catalog_.warnings = std::move(listing_.warnings);
        rows_of_input_.resize(catalog_.inputs.size());
        catalog_.indexes = std::move(listing_.indexes);
        for (std::uint32_t input = 0; input < catalog_.inputs.size() && !catalog_.indexes.empty(); ++input) {
            if (catalog_.inputs[input].kind == Input::Kind::file) files_by_path_[catalog_.inputs[input].path] = input;
        }
    }

    Catalog build() {
        std::size_t rows = 0;
        for (const Scan& scan : scans_) rows += std::max<std::size_t>(scan.sequences.size(), 1);
        catalog_.rows.reserve(rows);

        PairSet& pairs = catalog_.pairs;
        pairs.queries = rows_of_side(listing_.queries);
        pairs.references = rows_of_side(listing_.references);
        if (!pairs.references.empty()) pairs.shape = PairSet::Shape::cross;
        name_rows(catalog_, job_);
        if (listing_.pair_table || !job_.pairs.empty()) list_pairs();
        if (errors_.empty() && pairs.size() == 0 && job_.needs_pairs) errors_.push_back(why_no_pairs());
        throw_if_any(errors_);
        add_sequence_warnings(job_, input_warnings_, catalog_);
        return std::move(catalog_);
    }

private:
    struct RowRange {
        std::uint32_t begin = 0;
        std::uint32_t end = 0;
    };

    void report_bad_input(std::string message) {
        (job_.keep_going ? catalog_.warnings : errors_).push_back(std::move(message));
    }

    // An entry of an index is no other sequence than the file that it was made from, if the job has that too.
    std::optional<std::uint32_t> row_of_source(const io::IndexEntry& entry) {
        const auto found = files_by_path_.find(entry.source.path);
        if (found == files_by_path_.end() ||
            (rows_of_input_[found->second].end == 0 && !is_alone_in(found->second, entry))) {
            return std::nullopt;
        }
        const RowRange range = rows_of(found->second);
        const std::uint64_t row = std::uint64_t{range.begin} + entry.source.position;
        if (row >= range.end || catalog_.rows[row].digest != entry.digest) return std::nullopt;
        return row;
    }

    bool is_alone_in(std::uint32_t file, const io::IndexEntry& entry) const {
        const std::vector<SequenceFacts>& sequences = scans_[file].sequences;
        return sequences.size() == 1 && entry.source.position == 0 && sequences[0].digest == entry.digest;
    }

    // An input gets its rows when it is first asked for.
    RowRange rows_of(std::uint32_t input) {
        RowRange& range = rows_of_input_[input];
        if (range.end != 0) return range;
        const io::IndexEntry* entry = catalog_.inputs[input].entry;
        if (const auto row = entry != nullptr ? row_of_source(*entry) : std::nullopt) return range = {*row, *row + 1};
        range.begin = catalog_.rows.size();
        Scan& scan = scans_[input];
        if (!scan.error.empty()) {
            report_bad_input(with_place(scan.error, catalog_.inputs[input].place) +
                             (scan.sequences.empty() ? "" : "; its finished pairs are kept"));
        }
        input_warnings_.resize(scans_.size());
        input_warnings_[input] = scan.warning;
        catalog_.add_rows(input, std::move(scan));
        range.end = catalog_.rows.size();
        return range;
    }

    std::vector<std::uint32_t> rows_of(const std::vector<std::uint32_t>& inputs) {
        std::vector<std::uint32_t> rows;
        for (const std::uint32_t input : inputs) {
            const RowRange range = rows_of(input);
            for (std::uint32_t row = range.begin; row < range.end; ++row) rows.push_back(row);
        }
        return rows;
    }

    std::vector<std::uint32_t> rows_of_side(const std::vector<std::uint32_t>& inputs) {
        std::vector<std::uint32_t> rows = rows_of(inputs);
        std::vector<bool> is_taken(catalog_.rows.size());
        const std::size_t repeats = std::erase_if(rows, [&](std::uint32_t row) {
            const bool is_repeat = is_taken[row];
            is_taken[row] = true;
            return is_repeat;
        });
        if (repeats > 0) {
            catalog_.warnings.push_back(fmt::format("given both in a file and in an index, and counted once: {}",
                                                    counted(repeats, "sequence")));
        }
        return rows;
    }

    // A cell that is no name is a path, and here a missing one. It gets a row, for keep_going to give a status.
    RowRange rows_of_missing(const std::string& text) {
        const std::filesystem::path folder =
            job_.pair_table ? folder_of(job_.pair_table->path()) : job_.pairs[0].a.folder;
        catalog_.inputs.push_back(
            {Input::Kind::file, std::filesystem::absolute(folder / text), io::printable(text), "", 0, {}});
        scans_.emplace_back();
        rows_of_input_.emplace_back();
        return rows_of(static_cast<std::uint32_t>(scans_.size() - 1));
    }

    void list_pairs() {
        catalog_.pairs.shape = PairSet::Shape::listed;
        const std::size_t named = catalog_.rows.size();
        PairResolver resolver(job_, listing_, catalog_.rows);
        std::unordered_map<std::string, std::uint32_t> rows_of_unknown;
        const auto resolve = [&](const WrittenPair& pair, const std::string& cell) -> std::vector<std::uint32_t> {
            if (const auto row = resolver.row_named(cell)) return {*row};
            if (const auto* inputs = resolver.inputs_at(cell)) return rows_of(*inputs);
            const auto [entry, is_new] = rows_of_unknown.try_emplace(cell);
            if (is_new) {
                report_bad_input(resolver.describe_unknown(pair, cell));
                entry->second = rows_of_missing(cell).begin;
            }
            return {entry->second};
        };
        try {
            const std::vector<std::string> warnings = resolver.for_each_pair([&](const WrittenPair& pair) {
                if (pair.a.empty() || pair.b.empty()) {
                    errors_.push_back(resolver.place(pair) + ": a pair needs two cells, and this row lacks one");
                    return;
                }
                const std::vector<std::uint32_t> first = resolve(pair, pair.a);
                add_pairs(first, resolve(pair, pair.b));
            });
            catalog_.warnings.insert(catalog_.warnings.end(), warnings.begin(), warnings.end());
        } catch (const io::InputError& error) {
            errors_.emplace_back(error.what());
        }
        if (catalog_.rows.size() > named) name_rows(catalog_, job_);
    }

    void add_pairs(const std::vector<std::uint32_t>& first, const std::vector<std::uint32_t>& second) {
        std::vector<SequencePair>& listed = catalog_.pairs.listed;
        if (listed.size() + first.size() * second.size() > max_listed_pairs) {
            throw io::InputError(
                "pairs comes to more than 100,000,000 pairs, which is the limit; use sequences and references");
        }
        for (const std::uint32_t a : first) {
            for (const std::uint32_t b : second) listed.push_back({a, b});
        }
    }

    std::string why_no_pairs() const {
        if (job_.pair_table) {
            return with_place(io::printable(job_.pair_table->path().native()) +
                                  ": the job has no pairs, as the table has no row of data",
                              job_.pair_table->place);
        }
        if (catalog_.rows.empty()) return "the job has no pairs, as it has no sequences";
        const Input& only = catalog_.input_of(0);
        const std::size_t records = catalog_.records.size();
        std::string hint = listing_.subfolder_advice;
        if (records > 1) hint += fmt::format("; to compare its {} records, set unit = \"record\"", records);
        return with_place(fmt::format("{}: the job has no pairs, as this is its only sequence{}", only.shown, hint),
                          only.place);
    }

    const Job& job_;
    Listing listing_;
    std::vector<Scan> scans_;
    std::vector<std::string> errors_;
    Catalog catalog_;
    std::vector<RowRange> rows_of_input_;
    std::vector<InputWarning> input_warnings_;
    std::unordered_map<std::string, std::uint32_t> files_by_path_;  // Filled only in a job with an index.
};

}  // namespace

void Catalog::add_rows(std::uint32_t input, Scan scan) {
    const auto first_record = static_cast<std::uint32_t>(records.size());
    if (scan.sequences.empty()) rows.push_back({{}, "", input, 0, first_record, 0, false});
    const auto records_each = static_cast<std::uint32_t>(scan.sequences.size() == 1 ? scan.records.size() : 1);
    for (std::uint32_t part = 0; part < scan.sequences.size(); ++part) {
        rows.push_back(
            {scan.sequences[part], "", input, part, first_record + part, records_each, true, !scan.error.empty()});
        if (!scan.sketches.empty()) rows.back().sketch = std::move(scan.sketches[part]);
    }
    records.insert(records.end(), std::make_move_iterator(scan.records.begin()),
                   std::make_move_iterator(scan.records.end()));
}

Catalog assemble_catalog(const Job& job, Listing listing, std::vector<Scan> scans) {
    return CatalogBuilder(job, std::move(listing), std::move(scans)).build();
}

// The order matters, so that what the store keeps is what the first tiles need.
void for_each_input(const Listing& listing, const std::function<void(std::uint32_t input)>& visit) {
    const std::size_t count = listing.inputs.size();
    std::atomic<std::uint32_t> next = 0;
    const auto visit_inputs = [&](std::size_t /*thread*/) {
        try {
            for (std::uint32_t input = next++; input < count; input = next++) visit(input);
        } catch (...) {
            next = count;
            throw;
        }
    };
    tbb::parallel_for(std::size_t{0}, std::min<std::size_t>(tbb::this_task_arena::max_concurrency(), count),
                      visit_inputs);
}

}  // namespace lcsk::jobs
