#include "jobs/catalog/listing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "io/base/text.hpp"
#include "jobs/catalog/glob.hpp"
#include "jobs/catalog/headings.hpp"
#include "jobs/catalog/input_set.hpp"
#include "jobs/catalog/path_list.hpp"
#include "jobs/catalog/spellings.hpp"
#include "jobs/catalog/warnings.hpp"
#include "jobs/manifest/options.hpp"

namespace lcsk::jobs {
namespace {

std::vector<std::filesystem::path> outputs_of(const Job& job) {
    std::vector<std::filesystem::path> outputs = job.other_outputs;
    outputs.push_back(job.output);
    return outputs;
}

// The stored results are read too, and name genomes that the job may no longer list.
void check_stored_work(const Job& job, const StoredPaths& stored_paths) {
    const OutputGuard guard(job.other_outputs);
    guard.check(job.output);
    if (guard.may_replace_sequences()) guard.check_all(stored_paths);
}

class ListingBuilder {
public:
    ListingBuilder(const Job& job, const StoredPaths& stored_paths, const engine::Stop& stop)
        : job_(job), stop_(stop), guard_(outputs_of(job)), inputs_(job, stored_paths, guard_, listing_, stop) {
        if (job.pair_table || !job.pairs.empty()) stored_paths_.insert(stored_paths.begin(), stored_paths.end());
    }

    Listing list() {
        guard_.check(job_.manifest);
        for (const std::filesystem::path& table : job_.other_inputs) guard_.check(table);
        listing_.queries = list_side(job_.sequences, job_.sequences_from);
        listing_.references = list_side(job_.references, job_.references_from);
        if (job_.pair_table) {
            with_table(*job_.pair_table, "a table of pairs", [&](const io::TableFile& file) { add_pair_table(file); });
        }
        for (const InputSpecPair& pair : job_.pairs) {
            for (const InputSpec* cell : {&pair.a, &pair.b}) add_pair_file(*cell);
        }
        for (const auto& index : listing_.indexes) guard_.check_sources(*index);
        inputs_.finish();
        repeated_.append_to(listing_.warnings);
        return std::move(listing_);
    }

private:
    std::vector<std::uint32_t> list_side(const std::vector<InputSpec>& mentions, const std::vector<InputSpec>& lists) {
        std::vector<std::uint32_t> side;
        std::unordered_set<std::uint32_t> seen;
        const auto add = [&](const InputSpec& mention) {
            for (const std::uint32_t input : inputs_.expand(mention)) {
                if (seen.insert(input).second) {
                    side.push_back(input);
                } else {
                    repeated_.add([&] {
                        return with_place(listing_.inputs[input].shown + " is listed twice, and counted once",
                                          mention.place);
                    });
                }
            }
        };
        for (const InputSpec& mention : mentions) add(mention);
        for (const InputSpec& list : lists) {
            with_table(list, "a list of paths", [&](const io::TableFile& file) {
                read_path_list(file, folder_of(list.path()), job_.options.alphabet, stop_, listing_, add);
            });
        }
        return side;
    }

    // A table that is refused adds to the listing's errors.
    void with_table(const InputSpec& mention, std::string_view what,
                    const std::function<void(const io::TableFile&)>& use) {
        guard_.check(mention.path());
        try {
            const io::TableFile file(mention.path(), what, stop_);
            file.check_size(job_.memory_bytes.value_or(UINT64_MAX));
            use(file);
        } catch (const OutputIsInput&) {
            throw;
        } catch (const io::InputError& error) {
            listing_.errors.push_back(with_place(error.what(), mention.place));
        }
    }

    std::optional<std::filesystem::path> find_file(const InputSpec& cell) const {
        stop_.check();
        const std::optional<InputSpec> found = cell.text == "-" ? std::nullopt : find_spelling(cell);
        return found && !is_folder(found->path()) ? std::optional(found->path()) : std::nullopt;
    }

    void add_pair_file(const InputSpec& cell) {
        if (cell.text.empty() || !seen_cells_.insert(cell.text).second) return;
        std::optional<std::filesystem::path> path = find_file(cell);
        // A stored file that has gone missing is an unreadable input, and not an unknown name.
        if (!path && stored_paths_.contains(std::filesystem::absolute(cell.path()).lexically_normal().native())) {
            path = cell.path();
        }
        if (path) listing_.pair_files.emplace(cell.text, inputs_.add(*path, cell.place));
    }

    // Returns the columns that may hold the pairs. Looking for a file behind every score would take long.
    std::vector<std::size_t> possible_pair_columns(const std::vector<io::TextRow>& rows,
                                                   const std::filesystem::path& folder) const {
        std::vector<std::size_t> columns{0, 1};
        for (const io::TextRow& row : rows) {
            for (std::size_t column = 2; column < row.cells.size(); ++column) {
                if (std::ranges::count(columns, column) > 0) continue;
                const bool follows_row_number = column == 2 && (row.cells[0].empty() || io::is_digits(row.cells[0]));
                const auto path = find_file({row.cells[column], folder, ""});
                if (path ? !inputs_.belongs_to_job(*path)
                         : follows_row_number || is_sequence_heading(row.cells[column])) {
                    columns.push_back(column);
                }
            }
        }
        return columns;
    }

    void add_pair_table(const io::TableFile& file) {
        const std::filesystem::path folder = folder_of(job_.pair_table->path());
        const std::vector<char> delimiters = file.delimiters();
        if (delimiters.empty()) {
            throw io::InputError(file.name() + ": no pairs; a row needs two cells, split by a tab, comma or semicolon");
        }
        std::vector<std::vector<io::TextRow>> splits_seen;
        for (const char delimiter : delimiters) {
            // Tabs and blanks often split a table alike.
            std::vector<io::TextRow> rows = file.first_rows(delimiter);
            const auto is_same_split = [&](const std::vector<io::TextRow>& other) {
                return std::ranges::equal(rows, other, {}, &io::TextRow::cells, &io::TextRow::cells);
            };
            if (std::ranges::any_of(splits_seen, is_same_split)) continue;
            const std::vector<std::size_t> columns = possible_pair_columns(rows, folder);
            splits_seen.push_back(std::move(rows));
            file.for_each_row(delimiter, [&](const io::TextRow& row) {
                if (row.cells.size() < 2 || (row.is_comment && !find_file({row.cells[0], folder, ""}))) return true;
                for (const std::size_t column : columns) {
                    const std::string& cell = row.cell(column);
                    if (!seen_cells_.contains(cell)) add_pair_file({cell, folder, file.place(row.line)});
                }
                return true;
            });
        }
        listing_.pair_table = file;
    }

    const Job& job_;
    const engine::Stop& stop_;
    OutputGuard guard_;
    Listing listing_;
    InputSet inputs_;
    std::unordered_set<std::string_view> stored_paths_;
    std::unordered_set<std::string> seen_cells_;
    WarningGroup repeated_{"paths are listed twice"};
};

Listing list_literals(const Job& job) {
    Listing listing;
    const auto add = [&](const char* name, const InputSpec& typed) {
        auto records = std::make_shared<io::HeldRecords>(1, io::HeldRecord{"", typed.text});
        listing.inputs.push_back({Input::Kind::literal, "", name, "", 0, std::move(records)});
    };
    add("A", job.sequences.at(0));
    add("B", job.references.at(0));
    listing.queries = {0};
    listing.references = {1};
    return listing;
}

}  // namespace

std::string with_place(const std::string& message, const std::string& place) {
    if (place.empty()) return message;
    return fmt::format("{} (listed {} {})", message, place.starts_with("--") ? "in" : "at", place);
}

Listing list_inputs(const Job& job, const engine::Stop& stop, const StoredPaths& stored_paths) {
    check_stored_work(job, stored_paths);
    return job.literal ? list_literals(job) : ListingBuilder(job, stored_paths, stop).list();
}

}  // namespace lcsk::jobs
