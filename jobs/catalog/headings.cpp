#include "jobs/catalog/headings.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "io/base/text.hpp"
#include "io/input/file_names.hpp"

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

// A heading may start or end with one of these letters. Returns nothing for any other.
std::optional<int> side_of_letter(char letter) {
    if (std::string_view("aiqx").find(letter) != std::string_view::npos) return -1;
    if (std::string_view("bjrty").find(letter) != std::string_view::npos) return 1;
    return letter == 's' || letter == 'v' ? std::optional(0) : std::nullopt;
}

// Returns the sum of the sides of the words that spell the letters, or nothing where no words do.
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

}  // namespace

bool is_sequence_heading(std::string_view cell) {
    return parse_heading(cell).has_value();
}

bool is_default_heading(std::string_view cell) {
    const std::size_t digits = cell.find_first_of("0123456789");
    return digits != cell.npos && cell.size() - digits <= 2 && io::is_digits(cell.substr(digits)) &&
           (io::is_one_of(letters_of(cell), "col column field var") || io::is_one_of(cell.substr(0, digits), "V X"));
}

int side_of_heading(std::string_view cell) {
    return parse_heading(cell).value_or(0);
}

}  // namespace lcsk::jobs
