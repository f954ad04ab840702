#include "jobs/catalog/path_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <tuple>

#include "io/base/text.hpp"
#include "io/input/file_names.hpp"
#include "io/input/table.hpp"
#include "jobs/catalog/glob.hpp"
#include "jobs/catalog/headings.hpp"
#include "jobs/catalog/spellings.hpp"

namespace lcsk::jobs {
namespace {

// A lone column has no reason to be numbered, so "sample1" and "strainA" are missing files.
bool is_list_heading(const std::string& cell) {
    if (cell.size() > 1 && std::abs(side_of_heading(cell)) == 1) return false;
    return is_default_heading(cell) || (is_sequence_heading(cell) && cell.find_first_of("012") == std::string::npos);
}

// The slashes of a date do not count.
bool looks_like_path(const std::string& cell) {
    const std::size_t slash = cell.find_first_of("/\\");
    const bool has_folder = slash != std::string::npos && !io::is_digits(cell.substr(slash + 1, 1));
    return has_folder || io::has_sequence_ending(cell) || cell.find('*') != std::string::npos;
}

// A title is a phrase, or a row of unknown headings, above rows that look different.
bool is_list_title(const io::TextRow& row, const io::TextRow& first_with_entry) {
    const auto is_missing_value = [](const std::string& cell) {
        return io::is_one_of(io::lower_case(cell), "na n/a nan none null #n/a -");
    };
    if (std::ranges::any_of(row.cells, looks_like_path) || std::ranges::any_of(row.cells, is_missing_value)) {
        return false;
    }
    const bool has_several_words = row.cells.size() > 1 || row.cells[0].find(' ') != std::string::npos;
    return has_several_words && (row.cells.size() < first_with_entry.cells.size() ||
                                 first_with_entry.text.find_first_of("./") != std::string_view::npos);
}

// Returns more for a kind of file that the job is more likely to want, and 0 for an unknown kind.
int rank_of_kind(io::FileKind kind, Alphabet alphabet) {
    using enum io::FileKind;
    if (kind == unknown) return 0;
    if (kind == proteins) return alphabet == Alphabet::protein ? 4 : 1;
    if (kind == reads || kind == genes) return 1;
    return kind == fasta ? 3 : 2;
}

int rank_of_heading(const std::string& heading, Alphabet alphabet) {
    const std::string lower = io::lower_case(heading);
    const auto has_any = [&](std::string_view words) {
        return std::ranges::any_of(io::words_of(words), [&](auto word) { return lower.find(word) != lower.npos; });
    };
    const int by_content =
        has_any(alphabet == Alphabet::protein ? "prot faa" : "assembl genom contig fasta fna") ? 2 : 0;
    return by_content + (has_any("path file") ? 1 : 0);
}

class PathListReader {
public:
    PathListReader(const io::TableFile& file, const std::filesystem::path& folder, Alphabet alphabet,
                   const engine::Stop& stop, Listing& listing)
        : folder_(folder),
          alphabet_(alphabet),
          stop_(stop),
          listing_(listing),
          table_(file, hints()),
          column_(choose_column()) {}

    void read(const std::function<void(const InputSpec&)>& add) {
        warn_of_guesses();
        std::size_t paths = 0;
        const std::vector<std::string> warnings = table_.for_each_row([&](const io::TextRow& row) {
            if (const std::optional<InputSpec> path = path_in(row)) add(*path);
            ++paths;
        });
        listing_.warnings.insert(listing_.warnings.end(), warnings.begin(), warnings.end());
        if (paths == 0) refuse("the list holds no path");
    }

private:
    io::TableHints hints() const {
        return {
            1, is_list_heading, [this](const std::string& cell) { return find(cell).has_value(); }, is_list_title,
            [this](const io::TextRow& row, const io::TextRow& next) { return is_header_naming_folders(row, next); }};
    }

    // Returns the path, folder or glob that the text stands for, if it leads to anything.
    std::optional<InputSpec> find(const std::string& text) const {
        stop_.check();
        const InputSpec written{text, folder_, ""};
        if (std::optional<InputSpec> found = find_spelling(written)) return found;
        // A lone "?" or "*" in a cell marks an unknown value or a footnote.
        const bool is_glob = text.size() > 1 && has_wildcards(text) && !expand_glob(written.path(), stop_).empty();
        return is_glob ? std::optional(written) : std::nullopt;
    }

    // The kind of its files counts most. Next comes not being the "reference" of the sample in another column.
    auto rank_of_column(std::size_t column) const {
        int kind = 0;
        for (const io::TextRow& row : table_.first_rows()) {
            kind = std::max(kind, rank_of_kind(io::parts_of_name(row.cell(column)).kind, alphabet_));
        }
        const std::string& heading = table_.heading(column);
        const bool has_entries = table_.entries_in(column) > 0;
        return std::tuple(kind > 0 || has_entries, kind, side_of_heading(heading) <= 1, has_entries,
                          rank_of_heading(heading, alphabet_));
    }

    std::size_t choose_column() const {
        std::size_t best = table_.has_row_numbers() ? 1 : 0;
        std::optional<std::size_t> rival;
        for (std::size_t column = best + 1; column < table_.width(); ++column) {
            if (rank_of_column(column) > rank_of_column(best)) {
                best = column;
                rival.reset();
            } else if (!rival && table_.entries_in(column) > 0 && is_rival(column, best)) {
                rival = column;
            }
        }
        // Paths in the first column, with something else beside them, are a plain list with further columns.
        if (rival && (best > 0 || rival == 1)) {
            refuse(
                fmt::format("columns {} and {} both hold paths; keep one of them, or give a table of pairs as `pairs`",
                            table_.describe_column(best), table_.describe_column(*rival)));
        }
        return best;
    }

    bool is_rival(std::size_t column, std::size_t best) const {
        const bool are_a_pair = side_of_heading(table_.heading(column)) * side_of_heading(table_.heading(best)) < 0;
        return are_a_pair || rank_of_column(column) == rank_of_column(best);
    }

    void warn_of_guesses() {
        const io::TableFile& file = table_.file();
        const auto& rows = table_.first_rows();
        if (rows.empty()) return;
        // Above folders or names such as "control", a heading such as "reference" may be one more of them, and missing.
        const std::string& heading = table_.heading(column_);
        if (table_.has_header() && table_.width() == 1 && !io::has_sequence_ending(rows[0].cell(0)) &&
            !io::is_one_of(io::lower_case(heading), "path paths file files filename")) {
            listing_.warnings.push_back(fmt::format("{}: \"{}\" was taken for a heading, as there is no such file",
                                                    file.name(), io::printable(heading)));
        }
        if (is_sequence_heading(heading) || io::is_digits(heading)) return;
        bool is_guess = table_.has_header() || table_.delimiter() == io::any_blanks;
        for (std::size_t column = 0; column < table_.width(); ++column) {
            is_guess = is_guess || (column != column_ && table_.entries_in(column) > 0);
        }
        if (!is_guess) return;
        listing_.warnings.push_back(
            fmt::format("{}: the paths were taken from column {}", file.name(), table_.describe_column(column_)));
    }

    // In "sample,fasta" above "S1,fasta/1.fa", a heading is also the name of a folder.
    bool is_header_naming_folders(const io::TextRow& row, const io::TextRow& next) const {
        const auto is_heading_or_no_entry = [&](const std::string& cell) {
            const std::optional<InputSpec> found = find(cell);
            return !looks_like_path(cell) && (!found || (is_list_heading(cell) && is_folder(found->path())));
        };
        return std::ranges::count_if(row.cells, is_list_heading) >= 2 &&
               std::ranges::all_of(row.cells, is_heading_or_no_entry) &&
               std::ranges::any_of(next.cells, io::has_sequence_ending);
    }

    // A whole line that is a path is taken as one, whatever delimiters it holds. A list that was pasted together may
    // have another delimiter on each line.
    std::optional<InputSpec> find_in(const io::TextRow& row) const {
        std::optional<InputSpec> found = find(row.text);
        if (!found && row.cell(column_) != row.text) found = find(row.cell(column_));
        for (const char delimiter : {'\t', ';', ','}) {
            if (found || column_ > 0 || row.text.find(delimiter) == std::string_view::npos) continue;
            io::split_rows(row.text, delimiter, [&](const io::TextRow& split) {
                if (!find(split.cell(1))) found = find(split.cell(0));
                return false;
            });
        }
        return found;
    }

    std::optional<InputSpec> path_in(const io::TextRow& row) {
        std::string place = table_.file().place(row.line);
        const std::string& cell = row.cell(column_);
        if (const std::optional<InputSpec> found = find_in(row)) {
            if (!has_second_path(row, *found)) return InputSpec{found->text, folder_, place};
            listing_.errors.push_back(place + ": two paths on one line; give each a line of its own");
            return std::nullopt;
        }
        if (cell.empty()) {
            listing_.errors.push_back(
                fmt::format("{}: this row has no path in column {}", place, table_.describe_column(column_)));
            return std::nullopt;
        }
        if (!table_.has_header() && row.line == table_.first_rows()[0].line && !looks_like_path(cell)) {
            place += "; if that line is a heading or a title, start it with #";
        }
        return InputSpec{cell, folder_, place};
    }

    // Past the first rows, by which the column was chosen, a second path would otherwise be lost.
    bool has_second_path(const io::TextRow& row, const InputSpec& found) const {
        return column_ == 0 && table_.entries_in(1) == 0 && found.text != row.text &&
               io::has_sequence_ending(row.cell(1)) && !table_.has_header() && find(row.cell(1));
    }

    [[noreturn]] void refuse(std::string_view cause) const {
        throw io::InputError(fmt::format("{}: {}", table_.file().name(), cause));
    }

    const std::filesystem::path& folder_;
    Alphabet alphabet_;
    const engine::Stop& stop_;
    Listing& listing_;
    io::TextTable table_;
    std::size_t column_;
};

}  // namespace

void read_path_list(const io::TableFile& file, const std::filesystem::path& folder, Alphabet alphabet,
                    const engine::Stop& stop, Listing& listing, const std::function<void(const InputSpec&)>& add) {
    PathListReader(file, folder, alphabet, stop, listing).read(add);
}

}  // namespace lcsk::jobs
