#include "jobs/catalog/catalog.hpp"

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <numeric>

#include "io/error.hpp"
#include "io/input/encoding.hpp"
#include "jobs/catalog/naming.hpp"
#include "jobs/catalog/pair_resolver.hpp"
#include "jobs/catalog/sequence_store.hpp"
#include "jobs/catalog/warnings.hpp"
#include "jobs/manifest/settings.hpp"

namespace lcsk::jobs {
namespace {

// Reached only where the paths of a pair table stand for many records each.
constexpr std::uint64_t max_listed_pairs = 100'000'000;

class Assembler {
public:
    Assembler(const Job& job, Listing listing, std::vector<Scan> scans)
        : job_(job), listing_(std::move(listing)), scans_(std::move(scans)), errors_(std::move(listing_.errors)) {
        catalog_.inputs = std::move(listing_.inputs);
        catalog_.warnings = std::move(listing_.warnings);
        rows_of_input_.resize(catalog_.inputs.size());
    }

    Catalog assemble() {
        std::size_t rows = 0;
        for (const Scan& scan : scans_) rows += std::max<std::size_t>(scan.sequences.size(), 1);
        catalog_.rows.reserve(rows);

        PairSet& pairs = catalog_.pairs;
        pairs.queries = rows_of(listing_.queries);
        pairs.references = rows_of(listing_.references);
        if (!pairs.references.empty()) pairs.shape = PairSet::Shape::cross;
        name_rows(catalog_, job_.unit);
        if (!listing_.pair_readings.empty()) list_pairs();
        if (errors_.empty() && pairs.size() == 0) errors_.push_back(why_no_pairs());
        throw_if_any(errors_);
        add_warnings();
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

    // An input gets its rows when it is first asked for.
    RowRange rows_of(std::uint32_t input) {
        RowRange& range = rows_of_input_[input];
        if (range.end != 0) return range;
        range.begin = catalog_.rows.size();
        Scan scan = std::move(scans_[input]);
        const std::uint32_t first_record = catalog_.records.size();
        if (scan.sequences.empty()) {
            catalog_.rows.push_back({{}, "", input, 0, first_record, 0, false});
            if (!scan.error.empty()) report_bad_input(with_place(scan.error, catalog_.inputs[input].place));
        }
        const std::uint32_t records_each = job_.unit == Unit::file ? scan.records.size() : 1;
        for (std::uint32_t part = 0; part < scan.sequences.size(); ++part) {
            catalog_.rows.push_back({scan.sequences[part], "", input, part, first_record + part, records_each, true});
        }
        catalog_.records.insert(catalog_.records.end(), std::make_move_iterator(scan.records.begin()),
                                std::make_move_iterator(scan.records.end()));
        if (scan.dna_as_protein) {
            dna_as_protein_.add(
                [&] { return catalog_.inputs[input].shown + " looks like dna, but alphabet is protein"; });
        }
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

    // A cell that is no name is a path, and here a missing one. It gets a row, for keep_going to give a status.
    RowRange rows_of_missing(const std::string& text) {
        const std::filesystem::path folder =
            job_.pair_table ? folder_of(job_.pair_table->path()) : job_.pairs[0].a.folder;
        catalog_.inputs.push_back(
            {Input::Kind::file, std::filesystem::absolute(folder / text), io::printable(text), "", 0, ""});
        scans_.emplace_back();
        rows_of_input_.emplace_back();
        return rows_of(static_cast<std::uint32_t>(scans_.size() - 1));
    }

    void list_pairs() {
        catalog_.pairs.shape = PairSet::Shape::listed;
        const std::size_t named = catalog_.rows.size();
        PairResolver resolver(job_, listing_, catalog_.rows);
        for (const PairRow& title : resolver.titles()) {
            catalog_.warnings.push_back(fmt::format("{}: \"{}\" was taken for a title", resolver.place(title),
                                                    io::printable(listing_.pair_cells[title.a].text)));
        }

        std::vector<RowRange> rows_of_cell(listing_.pair_cells.size());
        const auto resolve = [&](const PairRow& row, std::uint32_t cell) {
            RowRange& range = rows_of_cell[cell];
            if (range.end != 0) return range;
            if (const auto found = resolver.named_row(cell)) return range = {*found, *found + 1};
            if (const auto input = listing_.pair_cells[cell].input) return range = rows_of(*input);
            report_bad_input(resolver.complaint(row, cell));
            return range = rows_of_missing(listing_.pair_cells[cell].text);
        };
        catalog_.pairs.listed.reserve(resolver.rows().size());
        for (const PairRow& row : resolver.rows()) {
            if (listing_.pair_cells[row.a].text.empty() || listing_.pair_cells[row.b].text.empty()) {
                errors_.push_back(resolver.place(row) + ": a pair needs two cells, and this row lacks one");
                continue;
            }
            const RowRange first = resolve(row, row.a);
            add_pairs(first, resolve(row, row.b));
        }
        if (catalog_.rows.size() > named) name_rows(catalog_, job_.unit);
    }

    void add_pairs(RowRange first, RowRange second) {
        std::vector<RowPair>& listed = catalog_.pairs.listed;
        if (listed.size() + std::uint64_t{first.end - first.begin} * (second.end - second.begin) > max_listed_pairs) {
            throw io::InputError(
                "pairs comes to more than 100,000,000 pairs, which is the limit; use sequences and references");
        }
        for (std::uint32_t a = first.begin; a < first.end; ++a) {
            for (std::uint32_t b = second.begin; b < second.end; ++b) listed.push_back({a, b});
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
        const std::string hint =
            records > 1 ? fmt::format("; to compare its {} records, set unit = \"record\"", records) : "";
        return with_place(fmt::format("{}: the job has no pairs, as this is its only sequence{}", only.shown, hint),
                          only.place);
    }

    void add_warnings() {
        const std::uint64_t k = job_.options.k;
        WarningKind scoreless("sequences score 0 against everything");
        WarningKind with_short_records("files have records that are empty or shorter than k");
        for (std::size_t index = 0; index < catalog_.rows.size(); ++index) {
            const CatalogRow& row = catalog_.rows[index];
            const auto records = catalog_.records_of(index);
            const auto is_short = [&](const io::InputRecord& record) { return record.length < k; };
            if (row.readable && row.self_score == 0) {
                scoreless.add([&] {
                    const std::string cause = row.length == 0 ? "is empty"
                                              : row.length < k
                                                  ? fmt::format("is shorter than k = {}", k)
                                                  : fmt::format("has no k = {} symbols in a row that can match", k);
                    return fmt::format("{} {}, and scores 0 against everything", io::printable(row.name), cause);
                });
            } else if (const auto first = std::find_if(records.begin(), records.end(), is_short);
                       first != records.end()) {
                with_short_records.add([&] {
                    return fmt::format(
                        "{}: {} of its records, first {}, can match nothing, being empty or shorter than k = {}",
                        catalog_.input_of(index).shown, std::count_if(first, records.end(), is_short),
                        io::printable(first->name), k);
                });
            }
        }
        for (const WarningKind* kind : {&dna_as_protein_, &scoreless, &with_short_records})
            kind->append_to(catalog_.warnings);
    }

    const Job& job_;
    Listing listing_;
    std::vector<Scan> scans_;
    std::vector<std::string> errors_;
    Catalog catalog_;
    std::vector<RowRange> rows_of_input_;
    WarningKind dna_as_protein_{"files look like dna"};
};

}  // namespace

Catalog assemble_catalog(const Job& job, Listing listing, std::vector<Scan> scans) {
    return Assembler(job, std::move(listing), std::move(scans)).assemble();
}

// Inputs are taken in order, so that what the store keeps is what the first tiles need.
Catalog build_catalog(const Job& job, SequenceStore& store, const StoredPaths& stored_paths) {
    Listing listing = list_inputs(job, store.stop(), stored_paths);
    std::vector<Scan> scans(listing.inputs.size());
    std::atomic<std::uint32_t> next = 0;
    const auto read_inputs = [&](std::size_t /*reader*/) {
        for (std::uint32_t input = next++; input < scans.size(); input = next++)
            scans[input] = store.scan(listing, input);
    };
    tbb::parallel_for(std::size_t{0}, std::min<std::size_t>(tbb::this_task_arena::max_concurrency(), scans.size()),
                      read_inputs);
    return assemble_catalog(job, std::move(listing), std::move(scans));
}

}  // namespace lcsk::jobs
