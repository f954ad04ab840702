#include "jobs/catalog/column_titles.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "io/input/encoding.hpp"
#include "io/input/formats.hpp"

namespace lcsk::jobs {
namespace {

constexpr auto title_words = std::to_array<std::string_view>(
    {"accession", "against", "assembly", "col",      "column",   "contig",  "database",  "db",      "entry",
     "fasta",     "field",   "file",     "first",    "from",     "gene",    "genome",    "hit",     "id",
     "input",     "isolate", "item",     "label",    "left",     "lhs",     "location",  "member",  "name",
     "nd",        "node",    "of",       "one",      "organism", "other",   "pair",      "partner", "path",
     "protein",   "qry",     "query",    "queries",  "record",   "ref",     "reference", "rhs",     "right",
     "sample",    "second",  "seq",      "sequence", "source",   "species", "st",        "strain",  "subject",
     "target",    "taxon",   "to",       "two",      "var",      "versus",  "with"});

constexpr std::string_view title_letters = "abijqrstvxy";

}  // namespace

bool is_column_title(std::string_view cell) {
    constexpr std::size_t longest_title = 64;
    if (cell.size() > longest_title || cell.find('/') != cell.npos || io::has_sequence_ending(cell)) return false;
    // Columns are numbered 0, 1 or 2; any other number belongs to a name.
    if (cell.find_first_of("3456789") != cell.npos) return false;
    std::string letters = io::lower_case(cell);
    std::erase_if(letters, [](char character) { return character < 'a' || character > 'z'; });
    if (letters.empty()) return false;

    // spelled[n]: the first n letters are title words, perhaps after a letter of their own.
    const auto is_title_letter = [&](std::size_t index) {
        return title_letters.find(letters[index]) != title_letters.npos;
    };
    std::vector<bool> spelled(letters.size() + 1);
    spelled[0] = true;
    spelled[1] = is_title_letter(0);
    for (std::size_t start = 0; start < letters.size(); ++start) {
        for (const std::string_view word : title_words) {
            if (spelled[start] && std::string_view(letters).substr(start).starts_with(word))
                spelled[start + word.size()] = true;
        }
    }
    const std::size_t last = letters.size() - 1;
    return spelled.back() || (last > 1 && spelled[last] && is_title_letter(last));
}

}  // namespace lcsk::jobs
