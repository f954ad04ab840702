#include "jobs/catalog/path_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "io/base/text.hpp"
#include "io/input/formats.hpp"
#include "io/input/table.hpp"
#include "jobs/catalog/paths.hpp"

namespace lcsk::jobs {
namespace {

constexpr int word_side = 4;

constexpr auto words_by_side = std::to_array<std::pair<int, std::string_view>>({
    {-word_side, "first from left lhs one qry qseqid queries query source"},
    {word_side, "against database db hit other partner ref reference rhs right second sseqid subject target to two"},
    {0,
     "absolute accession assemblies assembly bin col column contig dna draft embl entry faa fasta field file fna "
     "folder full gbk genbank gene genome gff id input isolate item label list location mag member name nd node "
     "nucleotide of organism pair path phage protein record representative sample scaffold seq sequence species st "
     "strain taxon user var versus virus with"},
});

std::string letters_of(std::string_view cell) {
    std::string letters = io::lower_case(cell);
    std::erase_if(letters, [](char character) { return character < 'a' || character > 'z'; });
    return letters;
}

// A heading may start or end with one of these letters. Nothing for any other.
std::optional<int> side_of_letter(char letter) {
    if (std::string_view("aiqx").find(letter) != std::string_view::npos) return -1;
    if (std::string_view("bjrty").find(letter) != std::string_view::npos) return 1;
    return letter == 's' || letter == 'v' ? std::optional(0) : std::nullopt;
}

// The sum of the sides of the words that spell the letters, or nothing where no words do.
std::optional<int> side_of_words(std::string_view letters) {
    // sides[n] is the answer for the first n letters.
    std::vector<std::optional<int>> sides(letters.size() + 1);
    sides[0] = 0;
    sides[1] = side_of_letter(letters[0]);
    for (std::size_t end = 2; end <= letters.size(); ++end) {
        for (std::size_t start = 0; start < end && !sides[end]; ++start) {
            for (const auto& [side, words] : words_by_side) {
                if (sides[start] && io::is_one_of(letters.substr(start, end - start), words)) {
                    sides[end] = *sides[start] + side;
                }
            }
        }
    }
    const std::size_t last = letters.size() - 1;
    const std::optional<int> last_side = side_of_letter(letters[last]);
    if (sides.back() || last < 2 || !sides[last] || !last_side) return sides.back();
    return *sides[last] + *last_side;
}

// "genome_i" and "genomeI" are headings, but "coli" is not column i.
bool ends_in_attached_letter(std::string_view cell) {
    if (cell.size() < 2 || std::string_view("ijvxIJVX").find(cell.back()) == std::string_view::npos) return false;
    const auto last = static_cast<unsigned char>(cell.back());
    const auto before = static_cast<unsigned char>(cell[cell.size() - 2]);
    return std::isupper(last) != 0 ? std::isupper(before) != 0 : std::isalpha(before) != 0;
}

// Made up by a program, as "V1" and "Column2" are.
bool is_default_heading(std::string_view cell) {
    const std::size_t digits = cell.find_first_of("0123456789");
    return digits != cell.npos && cell.size() - digits <= 2 && io::is_digits(cell.substr(digits)) &&
           (io::is_one_of(letters_of(cell), "col column field var") || io::is_one_of(cell.substr(0, digits), "V X"));
}

std::optional<int> parse_heading(std::string_view cell) {
    constexpr std::size_t max_heading_bytes = 64;
    if (cell.size() > max_heading_bytes || io::has_sequence_ending(cell)) return std::nullopt;
    if (is_default_heading(cell)) return 0;
    // The columns of a pair are numbered 0, 1 or 2. Any other number belongs to a name.
    if (cell.find_first_of("3456789/\\,;\t") != cell.npos) return std::nullopt;
    if (ends_in_attached_letter(cell)) return std::nullopt;
    const std::string letters = letters_of(cell);
    const std::optional<int> side = letters.empty() ? std::nullopt : side_of_words(letters);
    const std::size_t digit = cell.find_last_of("012");
    if (!side || digit == cell.npos) return side;
    return *side + (cell[digit] == '2' ? 1 : cell[digit] - '2');
}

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

// More for a kind of file that the job is more likely to want, and 0 for an unknown kind.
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

    // The path, folder or glob that the text stands for, if it leads to anything.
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

bool is_sequence_heading(std::string_view cell) {
    return parse_heading(cell).has_value();
}

int side_of_heading(std::string_view cell) {
    return parse_heading(cell).value_or(0);
}

void read_path_list(const io::TableFile& file, const std::filesystem::path& folder, Alphabet alphabet,
                    const engine::Stop& stop, Listing& listing, const std::function<void(const InputSpec&)>& add) {
    PathListReader(file, folder, alphabet, stop, listing).read(add);
}

}  // namespace lcsk::jobs
