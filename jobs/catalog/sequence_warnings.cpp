#include "jobs/catalog/sequence_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/text.hpp"
#include "jobs/catalog/companion_files.hpp"
#include "jobs/catalog/warnings.hpp"

namespace lcsk::jobs {
namespace {

// These are the names that the SRA, Illumina, PacBio and Nanopore give to reads.
bool is_named_like_read(std::string_view name) {
    const bool is_sra = io::is_one_of(name.substr(0, 3), "SRR ERR DRR") && name.find('.') != name.npos &&
                        name.find_first_not_of("0123456789./", 3) == name.npos;
    const bool is_uuid = name.size() == 36 && std::ranges::count(name, '-') == 4 &&
                         name.find_first_not_of("0123456789abcdef-") == name.npos;
    return is_sra || is_uuid || std::ranges::count(name, ':') >= 6 || name.ends_with("/ccs");
}

void warn_of_doubts(const Job& job, std::span<const InputWarning> doubts, Catalog& catalog) {
    WarningGroup dna("files look like dna");
    WarningGroup reads("files look like reads");
    for (std::size_t input = 0; input < doubts.size(); ++input) {
        const std::string& shown = catalog.inputs[input].shown;
        if (doubts[input] == InputWarning::dna_as_protein) {
            dna.add([&] { return shown + " looks like dna, but alphabet is protein"; });
        } else if (doubts[input] == InputWarning::reads_as_genome) {
            reads.add([&] {
                return fmt::format("{} looks like reads, not an assembly, so {}; assemble the reads first", shown,
                                   job.options.measure == Measure::ani ? "its identities are not those of its genome"
                                                                       : "its scores depend on their order and depth");
            });
        }
    }
    dna.append_to(catalog.warnings);
    reads.append_to(catalog.warnings);
}

// A folder passes such files over, but a glob such as "*.fna" does not.
void warn_of_parts_among_genomes(Catalog& catalog) {
    WarningGroup genes("files are named like files of genes");
    WarningGroup chromosomes("files are named like chromosomes");
    bool has_genome = false;
    bool has_several_folders = false;
    const auto folder_of_row = [&](const CatalogRow& row) {
        const std::string_view path = catalog.inputs[row.input].path;
        return path.substr(0, path.rfind('/'));
    };
    for (const CatalogRow& row : catalog.rows) {
        const Input& input = catalog.inputs[row.input];
        has_several_folders = has_several_folders || folder_of_row(row) != folder_of_row(catalog.rows[0]);
        if (is_named_like_genes(input.path)) {
            if (!row.readable) continue;
            genes.add([&] { return input.shown + " is named like a file of genes, but is compared as a genome"; });
        } else if (is_named_like_chromosome(input.path)) {
            chromosomes.add(
                [&] { return input.shown + " is named like a part of an assembly, but is compared as a genome"; });
        } else {
            has_genome = true;
        }
    }
    if (has_genome) genes.append_to(catalog.warnings);
    if (has_genome || has_several_folders) chromosomes.append_to(catalog.warnings);
}

void warn_of_short_sequences(const Job& job, Catalog& catalog) {
    const std::uint64_t k = job.options.k;
    WarningGroup scoreless("sequences score 0 against everything");
    WarningGroup with_short_records("files have records that are empty or shorter than k");
    for (std::size_t index = 0; index < catalog.rows.size(); ++index) {
        const CatalogRow& row = catalog.rows[index];
        const auto records = catalog.records_of(index);
        // Without scores, k plays no part.
        const auto is_short = [&](const io::InputRecord& record) { return job.scores && record.length < k; };
        if (row.readable && row.self_score == 0) {
            scoreless.add([&] {
                const std::string cause = row.length == 0 ? "is empty"
                                          : row.length < k
                                              ? fmt::format("is shorter than k = {}", k)
                                              : fmt::format("has no k = {} symbols in a row that can match", k);
                return fmt::format("{} {}, and scores 0 against everything", io::printable(row.name), cause);
            });
        } else if (const auto first = std::find_if(records.begin(), records.end(), is_short); first != records.end()) {
            with_short_records.add([&] {
                return fmt::format(
                    "{}: {} of its records, first {}, can match nothing, being empty or shorter than k = {}",
                    catalog.input_of(index).shown, std::count_if(first, records.end(), is_short),
                    io::printable(first->name), k);
            });
        }
    }
    scoreless.append_to(catalog.warnings);
    with_short_records.append_to(catalog.warnings);
}

}  // namespace

// Even a poor assembly has some contig of over a thousand bases, and one in FASTQ has only a few records.
bool look_like_reads(std::span<const io::InputRecord> records, io::SequenceFormat format) {
    constexpr engine::Position max_short_read_length = 1000;
    const bool all_are_short = std::ranges::all_of(
        records, [](const io::InputRecord& record) { return record.length <= max_short_read_length; });
    if (format == io::SequenceFormat::fastq) return records.size() >= (all_are_short ? 3 : 10);
    return records.size() >= 100 && (all_are_short || is_named_like_read(records[0].name));
}

void add_sequence_warnings(const Job& job, std::span<const InputWarning> doubts, Catalog& catalog) {
    warn_of_doubts(job, doubts, catalog);
    if (compares_genome_files(job)) warn_of_parts_among_genomes(catalog);
    warn_of_short_sequences(job, catalog);
}

}  // namespace lcsk::jobs
