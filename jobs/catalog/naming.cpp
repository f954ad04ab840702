#include "jobs/catalog/naming.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "engine/measures.hpp"
#include "io/base/text.hpp"
#include "io/index/index_format.hpp"
#include "io/input/file_names.hpp"
#include "jobs/catalog/folders.hpp"

namespace lcsk::jobs {
namespace {

struct FileName {
    std::string name;
    std::string_view folders;  // Not yet in the name, as in "/data/x".

    void take_folder() {
        const std::size_t slash = folders.rfind('/');
        if (slash == folders.npos) return;
        name = fmt::format("{}/{}", io::valid_utf8(folders.substr(slash + 1)), name);
        folders = folders.substr(0, slash);
    }
};

FileName first_name(const Input& input, Alphabet alphabet) {
    if (input.kind == Input::Kind::literal) return {input.shown, {}};
    const std::string_view path = input.path;
    if (input.entry != nullptr) return {input.entry->name, path.substr(0, path.size() - input.entry->name.size() - 1)};
    const std::size_t slash = path.rfind('/');
    const std::string_view name = path.substr(slash + 1);
    std::string_view stem = io::without_endings(name);
    // Under `bytes` these are documents like any other, and stored results and pair tables know them by their ending.
    const io::FileNameParts parts = io::parts_of_name(name);
    if (alphabet == Alphabet::bytes && (parts.kind == io::FileKind::gff || parts.kind == io::FileKind::embl)) {
        stem = name.substr(0, parts.stem.size() + parts.ending.size());
    }
    return {io::valid_utf8(stem), path.substr(0, slash)};
}

// Each round lengthens the names that collide and can still be told apart, and looks again at those alone.
void add_folders(std::vector<FileName*> files) {
    while (!files.empty()) {
        struct Group {
            std::string_view folders;
            bool separable = false;
        };
        std::unordered_map<std::string_view, Group> groups(files.size());
        for (const FileName* file : files) {
            Group& group = groups.try_emplace(file->name, Group{file->folders}).first->second;
            group.separable = group.separable || group.folders != file->folders;
        }
        std::erase_if(files, [&](const FileName* file) { return !groups[file->name].separable; });
        for (FileName* file : files) file->take_folder();
    }
}

// A name that is distinct as it stands is never given away, even if it looks like "a#2".
void add_numbers(const std::vector<std::string*>& names) {
    std::unordered_set<std::string_view> taken(names.size());
    std::vector<std::string*> repeats;
    for (std::string* name : names) {
        if (!taken.insert(*name).second) repeats.push_back(name);
    }
    std::unordered_map<std::string, std::size_t> last_number;
    for (std::string* name : repeats) {
        std::size_t& number = last_number.try_emplace(*name, 1).first->second;
        const std::string stem = *name;
        do {
            *name = fmt::format("{}#{}", stem, ++number);
        } while (!taken.insert(*name).second);
    }
}

// A name for each input; empty for one that has no row.
std::vector<FileName> name_files(const Catalog& catalog, Alphabet alphabet, Unit unit) {
    std::vector<FileName> files(catalog.inputs.size());
    std::vector<FileName*> used;
    std::vector<std::string*> names;
    for (const CatalogRow& row : catalog.rows) {
        if (row.part != 0) continue;
        FileName& file = files[row.input] = first_name(catalog.inputs[row.input], alphabet);
        if (unit == Unit::record && catalog.inputs[row.input].entry != nullptr) {
            // Among records, an index counts as the file of its entries.
            file = {io::valid_utf8(file.folders.substr(file.folders.rfind('/') + 1)), {}};
            continue;
        }
        used.push_back(&file);
        names.push_back(&file.name);
    }
    add_folders(std::move(used));
    add_numbers(names);
    return files;
}

void warn_of_contents(const Job& job, std::span<const InputWarning> found, Catalog& catalog) {
    WarningGroup dna("files look like dna");
    WarningGroup reads("files look like reads");
    for (std::size_t input = 0; input < found.size(); ++input) {
        const std::string& shown = catalog.inputs[input].shown;
        if (found[input] == InputWarning::dna_as_protein) {
            dna.add([&] { return shown + " looks like dna, but alphabet is protein"; });
        } else if (found[input] == InputWarning::reads_as_genome) {
            reads.add([&] {
                return fmt::format("{} looks like reads, not an assembly, so {}; assemble the reads first", shown,
                                   engine::definition_of(job.options.measure).has(engine::Role::identity)
                                       ? "its identities are not those of its genome"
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

void name_rows(Catalog& catalog, const Job& job) {
    const std::vector<FileName> files = name_files(catalog, job.options.alphabet, job.unit);
    for (const CatalogRow& row : catalog.rows) {
        for (io::InputRecord& record : std::span(catalog.records).subspan(row.first_record, row.record_count)) {
            if (record.name.empty()) record.name = files[row.input].name;
        }
    }
    if (job.unit == Unit::file) {
        for (CatalogRow& row : catalog.rows) row.name = files[row.input].name;
        return;
    }

    std::unordered_map<std::string_view, std::uint32_t> uses(catalog.records.size());
    for (const io::InputRecord& record : catalog.records) ++uses[record.name];
    for (const CatalogRow& row : catalog.rows) {
        if (const io::IndexEntry* entry = catalog.inputs[row.input].entry) ++uses[entry->name];
    }
    std::vector<std::string*> names;
    for (CatalogRow& row : catalog.rows) {
        const std::string& file = files[row.input].name;
        const io::IndexEntry* entry = catalog.inputs[row.input].entry;
        const std::string& own = entry != nullptr ? entry->name
                                 : row.readable   ? catalog.records[row.first_record].name
                                                  : file;
        row.name = own != file && uses[own] > 1 ? fmt::format("{}/{}", file, own) : own;
        names.push_back(&row.name);
    }
    add_numbers(names);
}

void add_sequence_warnings(const Job& job, std::span<const InputWarning> found, Catalog& catalog) {
    warn_of_contents(job, found, catalog);
    if (compares_genome_files(job)) warn_of_parts_among_genomes(catalog);
    warn_of_short_sequences(job, catalog);
}

}  // namespace lcsk::jobs
