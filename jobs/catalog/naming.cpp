#include "jobs/catalog/naming.hpp"

#include <fmt/format.h>

#include <unordered_map>
#include <unordered_set>

#include "io/base/text.hpp"
#include "io/index/index_format.hpp"
#include "io/input/file_names.hpp"

namespace lcsk::jobs {
namespace {

struct FileName {
    std::string name;
    std::string_view folders;  // These are not yet in the name, as in "/data/x".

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

// Returns a name for each input, which is empty for one that has no row.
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

}  // namespace lcsk::jobs
