#include "jobs/tasks/representatives.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <iterator>
#include <numeric>
#include <set>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "io/input/file_names.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t fasta_line_bases = 80;
constexpr std::size_t longest_stem_bytes = 200;

// No name may lead out of the folder, hide its file or pass for an option.
std::string as_file_stem(std::string_view name) {
    std::size_t size = std::min(name.size(), longest_stem_bytes);
    while (size < name.size() && size > 0 && (name[size] & 0xC0) == 0x80) --size;
    std::string stem(name.substr(0, size));
    std::ranges::replace_if(stem, [](unsigned char one) { return one == '/' || one < ' '; }, '_');
    return stem.empty() || stem[0] == '.' || stem[0] == '-' ? '_' + stem : stem;
}

std::string content_of(const fs::path& path) {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
}

[[noreturn]] void fail_to_write(const fs::path& path, const std::string& cause) {
    throw io::WorkError(fmt::format("cannot write {}: {}", io::printable(path.native()), cause));
}

}  // namespace

RepresentativesFolder::RepresentativesFolder(fs::path folder, const io::Overview& overview,
                                             std::vector<io::RecordRow> records, Loader load, bool overwrite)
    : folder_(std::move(folder)),
      overview_(overview),
      records_(std::move(records)),
      load_(std::move(load)),
      entries_(overview.sequences.size()) {
    name_entries();
    check_folder();
    find_own_entries(overwrite);
}

void RepresentativesFolder::name_entries() {
    std::vector<std::uint32_t> rows(entries_.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::sort(rows, {}, [&](std::uint32_t row) { return std::string_view(overview_.sequences[row].name); });
    std::set<std::string> taken;
    for (const std::uint32_t row : rows) {
        const io::SequenceRow& genome = overview_.sequences[row];
        if (genome.length == io::missing_count) continue;
        Entry& entry = entries_[row];
        const fs::path path = fs::path(overview_.header.directory) / genome.path;
        std::string suffix = ".fna";
        std::error_code missing;
        if (overview_.header.unit == "file" && !genome.is_pipe && fs::is_regular_file(path, missing)) {
            entry.target = path;
            const std::string file_name = path.filename();
            suffix = file_name.substr(io::without_endings(file_name).size());
        }
        const std::string stem = as_file_stem(genome.name);
        entry.file_name = stem + suffix;
        // Some file systems ignore case.
        for (int copy = 2; !taken.insert(io::lower_case(entry.file_name)).second; ++copy) {
            entry.file_name = fmt::format("{}_{}{}", stem, copy, suffix);
        }
    }
}

void RepresentativesFolder::check_folder() const {
    const auto refuse = [&](std::string_view cause) {
        throw io::InputError(fmt::format("--representatives {}: {}", io::printable(folder_.native()), cause));
    };
    std::error_code missing;
    fs::path existing = fs::absolute(folder_);
    while (!fs::exists(existing, missing) && existing.has_relative_path()) existing = existing.parent_path();
    if (::access((existing / ".").c_str(), W_OK) != 0) {
        refuse(fmt::format("cannot write into {}: {}", io::printable(existing.native()), std::strerror(errno)));
    }
    std::set<fs::path> folders_of_genomes;
    for (const Entry& entry : entries_) {
        if (!entry.target.empty()) folders_of_genomes.insert(entry.target.parent_path());
    }
    for (const fs::path& other : folders_of_genomes) {
        if (fs::equivalent(other, folder_, missing)) refuse("it holds the genomes themselves; choose a new folder");
    }
}

void RepresentativesFolder::find_own_entries(bool overwrite) {
    std::error_code missing;
    if (!fs::exists(folder_, missing)) return;
    std::vector<std::string> others;
    for (std::uint32_t row = 0; row < entries_.size(); ++row) {
        Entry& entry = entries_[row];
        const fs::path path = folder_ / entry.file_name;
        const fs::file_status status = fs::symlink_status(path, missing);
        if (entry.file_name.empty() || !fs::exists(status)) continue;
        const fs::path source = fs::path(overview_.header.directory) / overview_.sequences[row].path;
        const bool is_source = fs::equivalent(path, source, missing);
        if (fs::is_symlink(status)) {
            entry.is_ours = is_source && !entry.target.empty();
            if (entry.is_ours || !fs::exists(path, missing)) continue;
        } else if (is_source) {
            throw io::InputError(
                fmt::format("--representatives would replace {}, which is being read; choose a new folder",
                            io::printable(path.native())));
        } else if (fs::is_regular_file(status)) {
            entry.is_ours = content_of(path) == (entry.target.empty() ? fasta_of(row) : content_of(entry.target));
        }
        if (!entry.is_ours) others.push_back(io::printable(entry.file_name));
    }
    if (others.empty() || overwrite) return;
    throw io::InputError(
        fmt::format("--representatives {}: it holds other files under the genomes' names: {}. Choose "
                    "another folder, or add --overwrite to replace them",
                    io::printable(folder_.native()), first_few(others)));
}

std::string RepresentativesFolder::fasta_of(std::uint32_t row) const {
    const io::SequenceRow& genome = overview_.sequences[row];
    const std::shared_ptr<const engine::Sequence> sequence = load_(row);
    std::string text;
    for (const io::RecordRow& record :
         std::ranges::equal_range(records_, std::int64_t{row}, {}, &io::RecordRow::sequence)) {
        const std::string& name = record.name.empty() ? genome.name : record.name;
        text += fmt::format(">{}\n", text.empty() && !genome.header.empty() ? genome.header : name);
        const std::span<const engine::Symbol> bases = sequence->symbols().subspan(record.offset, record.length);
        for (std::size_t index = 0; index < bases.size(); ++index) {
            text += bases[index] == engine::unmatchable ? 'N' : "ACGT"[bases[index]];
            if ((index + 1) % fasta_line_bases == 0 || index + 1 == bases.size()) text += '\n';
        }
    }
    return text;
}

// A file gets its name only once it is whole. It is not synced, which would take minutes for 100,000 contigs.
void RepresentativesFolder::put(std::uint32_t row) const {
    const Entry& entry = entries_[row];
    const fs::path path = folder_ / entry.file_name;
    const fs::path temporary = folder_ / fmt::format(".lcsk.{}.{}.tmp", ::getpid(), row);
    std::error_code error;
    if (entry.target.empty()) {
        const std::string text = fasta_of(row);
        std::ofstream file(temporary, std::ios::binary);
        file << text;
        file.close();
        if (!file) error = {errno != 0 ? errno : EIO, std::generic_category()};
    } else {
        fs::create_symlink(entry.target, temporary, error);
        // Some file systems have no links.
        if (error) fs::copy_file(entry.target, temporary, error);
    }
    if (!error) fs::rename(temporary, path, error);
    if (!error) return;
    const std::string cause = error.message();
    fs::remove(temporary, error);
    fail_to_write(path, cause);
}

std::vector<std::string> RepresentativesFolder::fill(std::span<const std::int64_t> representatives,
                                                     const engine::Stop& stop) const {
    std::error_code error;
    fs::create_directories(folder_, error);
    if (error) fail_to_write(folder_, error.message());
    std::vector<bool> represents(entries_.size());
    for (const std::int64_t row : representatives) represents[row] = true;
    std::set<std::string> wanted;
    for (std::uint32_t row = 0; row < entries_.size(); ++row) {
        stop.check();
        const Entry& entry = entries_[row];
        if (represents[row]) wanted.insert(entry.file_name);
        if (represents[row] && !entry.is_ours) put(row);
        if (!represents[row] && entry.is_ours) fs::remove(folder_ / entry.file_name, error);
    }
    std::vector<std::string> others;
    for (const fs::directory_entry& file : fs::directory_iterator(folder_, error)) {
        const std::string name = file.path().filename();
        if (io::has_sequence_ending(name) && !wanted.contains(name)) others.push_back(io::printable(name));
    }
    if (others.empty()) return {};
    std::ranges::sort(others);
    return {fmt::format("{} also holds {} of no cluster: {}", io::printable(folder_.native()),
                        counted(others.size(), "sequence file"), first_few(others))};
}

}  // namespace lcsk::jobs
