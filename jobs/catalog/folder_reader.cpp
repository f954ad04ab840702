#include "jobs/catalog/folder_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "io/base/text.hpp"
#include "io/index/index_reader.hpp"
#include "io/input/file_names.hpp"
#include "io/input/sequence_reader.hpp"
#include "jobs/catalog/companion_files.hpp"
#include "jobs/catalog/glob.hpp"
#include "jobs/catalog/warnings.hpp"

namespace lcsk::jobs {
namespace {

// Names the first file of each ending, so that every kind shows however many genomes there are.
std::string examples_of(const std::vector<std::string>& paths) {
    constexpr std::size_t max_examples = 6;
    std::set<std::string> seen;
    std::vector<std::string> examples;
    for (const std::string& path : paths) {
        const io::FileNameParts name = io::parts_of_name(path);
        const std::string kind = name.ending + (name.stem.ends_with("cds_from_genomic") ? "cds" : "");
        if (examples.size() < max_examples && seen.insert(kind).second) examples.push_back(io::printable(path));
    }
    const std::size_t more = paths.size() - examples.size();
    return fmt::format("{}{}", fmt::join(examples, ", "), more > 0 ? fmt::format(" and {} more", more) : "");
}

}  // namespace

FolderReader::FolderReader(const Job& job, const StoredPaths& stored_paths, const engine::Stop& stop)
    : job_(job), stop_(stop) {
    for (const std::string& path : stored_paths) {
        stored_paths_by_name_.emplace(io::without_endings(path.substr(path.rfind('/') + 1)), &path);
    }
}

std::vector<std::string> FolderReader::choose(const std::vector<std::string>& files) {
    const bool wants_genomes = compares_genome_files(job_);
    const std::vector<Companion> companions = find_companions(files);
    std::vector<bool> is_taken(files.size());
    bool has_genome = false;
    for (std::size_t index = 0; index < files.size(); ++index) {
        stop_.check();
        is_taken[index] =
            companions[index] == Companion::none && (may_be_sequence(files[index]) || is_stored(files[index]));
        has_genome = has_genome || (is_taken[index] && io::parts_of_name(files[index]).kind != io::FileKind::reads);
    }

    std::vector<std::string> chosen;
    for (std::size_t index = 0; index < files.size(); ++index) {
        const std::string& path = files[index];
        const io::FileKind kind = io::parts_of_name(path).kind;
        // GFF and EMBL files beside their FASTA would double every record, whatever the unit.
        const bool repeats_records = job_.options.alphabet != Alphabet::bytes &&
                                     companions[index] == Companion::annotation &&
                                     (kind == io::FileKind::gff || kind == io::FileKind::embl);
        const bool is_companion =
            companions[index] != Companion::none && ((wants_genomes && has_genome) || repeats_records);
        if (is_companion && !is_stored(path)) {
            companions_.push_back(path);
        } else if (is_taken[index] || (companions[index] != Companion::none && may_be_sequence(path))) {
            chosen.push_back(path);
            if (is_companion) stored_companions_.push_back(path);
        } else {
            other_files_.push_back(path);
        }
    }
    return chosen;
}

bool FolderReader::may_be_sequence(const std::string& path) const {
    std::error_code ignored;
    if (std::filesystem::is_other(path, ignored)) return false;
    // Most GFF files hold no sequence, so their ending promises nothing.
    const io::FileKind kind = io::parts_of_name(path).kind;
    if (job_.options.alphabet == Alphabet::bytes || (kind != io::FileKind::unknown && kind != io::FileKind::gff)) {
        return true;
    }
    // An index that is still being written ends so.
    if (io::is_index(path)) return job_.options.alphabet == Alphabet::dna && !path.ends_with(".tmp");
    try {
        io::InputFile file(path, path, stop_);
        return io::may_hold_sequences(file, job_.options.alphabet);
    } catch (const io::InputError&) {
        return true;  // Reading it will then say why it cannot be opened.
    }
}

// A stored file may since have been moved with its folder, or compressed.
bool FolderReader::is_stored(const std::filesystem::path& path) const {
    const std::string name = path.filename();
    const auto [begin, end] = stored_paths_by_name_.equal_range(std::string(io::without_endings(name)));
    const std::string ending = io::parts_of_name(name).ending;
    const std::string absolute = std::filesystem::absolute(path).lexically_normal();
    if (std::any_of(begin, end, [&](const auto& stored) { return *stored.second == absolute; })) return true;
    return std::any_of(begin, end, [&](const auto& stored) {
        std::error_code ignored;
        return io::parts_of_name(*stored.second).ending == ending &&
               (!is_present(*stored.second) || std::filesystem::equivalent(*stored.second, path, ignored));
    });
}

// NCBI Datasets has its genomes three folders down.
bool FolderReader::holds_sequence_files(const std::string& folder, int depth) const {
    constexpr int max_depth = 3;
    stop_.check();
    try {
        return std::ranges::any_of(list_folder(folder), [&](const std::string& entry) {
            return io::has_sequence_ending(entry) ||
                   (depth < max_depth && is_folder(entry) && holds_sequence_files(entry, depth + 1));
        });
    } catch (const io::InputError&) {
        return false;
    }
}

void FolderReader::pass_over_subfolder(const std::string& subfolder, const std::string& glob) {
    // Searching more than the few that a warning names would only cost time.
    const bool is_worth_searching = subfolders_with_advice_.size() < WarningGroup::max_spelled_out;
    std::string advice;
    if (is_worth_searching && holds_sequence_files(subfolder, 1)) {
        advice = fmt::format("; to take the sequence files in subfolders, give '{}'", io::printable(glob));
        subfolder_advice_ = advice;
    }
    subfolders_with_advice_.emplace_back(subfolder, std::move(advice));
}

void FolderReader::append_warnings(std::vector<std::string>& warnings,
                                   const std::function<bool(const std::string& path)>& is_in_job) const {
    std::vector<std::string> companions = companions_;
    std::erase_if(companions, is_in_job);
    const bool is_annotated = !companions.empty();
    WarningGroup passed_over("entries of folders were passed over");
    for (const std::string& path : other_files_) {
        if (is_in_job(path)) continue;
        if (is_annotated && is_named_like_report(path)) {
            companions.push_back(path);
        } else {
            passed_over.add([&] { return io::printable(path) + " was passed over: it is not a sequence file"; });
        }
    }
    for (const auto& subfolder : subfolders_with_advice_) {
        passed_over.add([&] {
            return fmt::format("{} was passed over: it is a subfolder{}", io::printable(subfolder.first),
                               subfolder.second);
        });
    }
    if (is_annotated) {
        warnings.push_back(fmt::format(
            "gene, protein, annotation and chromosome files beside the genomes were passed over: {}; name a file to "
            "have it read",
            examples_of(companions)));
    }
    if (!stored_companions_.empty()) {
        warnings.push_back(
            fmt::format("gene or annotation files stay in the job, as its output already holds them: {}; to drop "
                        "them, give the genomes by name or glob, with --prune",
                        examples_of(stored_companions_)));
    }
    passed_over.append_to(warnings);
}

}  // namespace lcsk::jobs
