#include "jobs/clustering/quality.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <limits>
#include <unordered_map>

#include "io/base/error.hpp"
#include "io/input/accents.hpp"
#include "io/input/encoding.hpp"
#include "io/input/file_names.hpp"
#include "io/input/quality_table.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

// Gives "000005845.2" for "RS_GCF_000005845.2" and for "GCA_000005845.2_ASM584v2_genomic", which are the same assembly
// in RefSeq and in GenBank. It is empty for any other text.
std::string_view assembly_number(std::string_view text) {
    constexpr std::size_t digits = 9;
    if (text.starts_with("RS_") || text.starts_with("GB_")) text.remove_prefix(3);
    if (!text.starts_with("GCF_") && !text.starts_with("GCA_")) return {};
    text.remove_prefix(4);
    if (text.size() < digits + 2 || !io::is_digits(text.substr(0, digits)) || text[digits] != '.') return {};
    return text.substr(0, text.find_first_not_of("0123456789", digits + 1));
}

// The ways in which an entry can name a genome, the most exact first.
enum Spelling : std::uint8_t { by_path, by_name, by_folder, by_stem, by_accession, by_assembly_number, spelling_count };
using Spellings = std::vector<std::pair<Spelling, std::string>>;

void add_accession(std::string_view name, Spellings& spellings) {
    const std::string_view number = assembly_number(name);
    if (number.empty()) return;
    spellings.emplace_back(by_accession, std::string(number.data() - 4, number.size() + 4));
    spellings.emplace_back(by_assembly_number, number);
}

std::string stem_of(const fs::path& path) {
    return std::string(io::without_endings(path.filename().native()));
}

std::string folder_and_stem(const fs::path& path) {
    return path.parent_path().filename().string() + '/' + stem_of(path);
}

Spellings spellings_of_genome(const io::SequenceRow& genome, bool is_whole_file) {
    Spellings spellings{{by_name, genome.name}};
    const fs::path path = genome.path;
    if (is_whole_file) {
        spellings.emplace_back(by_path, path.lexically_normal());
        spellings.emplace_back(by_folder, folder_and_stem(path));
        spellings.emplace_back(by_stem, stem_of(path));
        // CheckM takes off an ending even where it is not one of a sequence file.
        if (!io::has_sequence_ending(path.filename().native())) {
            spellings.emplace_back(by_stem, fs::path(stem_of(path)).stem());
        }
        add_accession(path.filename().native(), spellings);
    }
    spellings.emplace_back(by_stem, genome.name.substr(genome.name.rfind('/') + 1));
    add_accession(genome.name, spellings);
    return spellings;
}

Spellings spellings_of_entry(const std::string& entry, const fs::path& working_folder) {
    const fs::path path = io::replaced(entry, "\\", "/");
    Spellings spellings{{by_name, entry}, {by_stem, stem_of(path)}};
    if (path.has_parent_path()) {
        spellings.emplace_back(by_path, (working_folder / path).lexically_normal());
        spellings.emplace_back(by_folder, folder_and_stem(path));
    }
    add_accession(path.filename().native(), spellings);
    return spellings;
}

class QualityMatcher {
public:
    QualityMatcher(const io::TableFile& table, std::span<const io::SequenceRow> sequences)
        : table_(table), sequences_(sequences), matches_(sequences.size()) {
        std::unordered_map<std::string_view, std::size_t> rows_of_path;
        for (const io::SequenceRow& sequence : sequences) ++rows_of_path[sequence.path];
        for (std::uint32_t row = 0; row < sequences.size(); ++row) {
            const io::SequenceRow& genome = sequences[row];
            if (genome.length == io::missing_count) continue;
            for (const auto& [spelling, text] :
                 spellings_of_genome(genome, !genome.path.empty() && rows_of_path[genome.path] == 1)) {
                std::vector<std::uint32_t>& rows = genomes_[spelling][io::with_accents(text, io::Accents::joined)];
                if (rows.empty() || rows.back() != row) rows.push_back(row);
            }
        }
        std::error_code unknown;
        working_folder_ = fs::current_path(unknown);
    }

    GenomeQuality read() {
        GenomeQuality quality;
        quality.warnings = io::read_quality_table(
            table_, [&](const std::string& entry) { return find_genomes(entry).second != nullptr; },
            [&](const io::QualityRow& row) { add(row); });
        for (std::size_t row = 0; row < sequences_.size(); ++row) {
            const Match& match = matches_[row];
            if (!match.fault.empty()) throw io::InputError(match.fault);
            quality.scores.push_back(match.row.score.value_or(-std::numeric_limits<double>::infinity()));
            if (!match.row.score && sequences_[row].length != io::missing_count) {
                quality.unscored.push_back(sequences_[row].name);
            }
        }
        return quality;
    }

private:
    struct Match {
        Spelling spelling = spelling_count;
        io::QualityRow row;
        std::string fault;  // A more exact row may yet make it void.
    };

    // An entry stands only for the genomes that it names most exactly.
    std::pair<Spelling, const std::vector<std::uint32_t>*> find_genomes(const std::string& entry) const {
        Spellings spellings = spellings_of_entry(entry, working_folder_);
        std::ranges::sort(spellings);
        for (const auto& [spelling, text] : spellings) {
            const auto found = genomes_[spelling].find(io::with_accents(text, io::Accents::joined));
            if (found != genomes_[spelling].end()) return {spelling, &found->second};
        }
        return {spelling_count, nullptr};
    }

    void add(const io::QualityRow& row) {
        const auto [spelling, genomes] = find_genomes(row.genome);
        const io::SequenceRow& first = sequences_[genomes->front()];
        const auto different = std::ranges::find_if(
            *genomes, [&](std::uint32_t genome) { return sequences_[genome].digest != first.digest; });
        for (const std::uint32_t genome : *genomes) {
            Match& match = matches_[genome];
            if (spelling > match.spelling) continue;
            if (spelling < match.spelling || !match.row.score) match = {spelling, row, ""};
            if (different != genomes->end() && spelling < by_accession) {
                match.fault = fmt::format("{}: \"{}\" could be {} or {}; name them so in the table, or by their paths",
                                          table_.place(row.line), io::printable(row.genome), io::printable(first.name),
                                          io::printable(sequences_[*different].name));
            } else if (row.score && row.score != match.row.score) {
                match.fault = fmt::format("{}: {} has other values here than in line {}", table_.place(row.line),
                                          io::printable(sequences_[genome].name), match.row.line);
            }
        }
    }

    const io::TableFile& table_;
    std::span<const io::SequenceRow> sequences_;
    fs::path working_folder_;
    std::array<std::unordered_map<std::string, std::vector<std::uint32_t>>, spelling_count> genomes_;
    std::vector<Match> matches_;
};

}  // namespace

GenomeQuality read_genome_quality(const io::TableFile& table, std::span<const io::SequenceRow> sequences) {
    return QualityMatcher(table, sequences).read();
}

}  // namespace lcsk::jobs
