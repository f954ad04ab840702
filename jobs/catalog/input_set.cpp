#include "jobs/catalog/input_set.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>

#include "io/input/encoding.hpp"
#include "io/input/formats.hpp"
#include "io/input/sequence_reader.hpp"
#include "jobs/catalog/glob.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

std::optional<struct stat> status_of(const fs::path& path) {
    struct stat status{};
    return stat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

bool is_same_file(const fs::path& a, const fs::path& b) {
    std::error_code ignored;
    return fs::equivalent(a.empty() ? "." : a, b.empty() ? "." : b, ignored);
}

bool is_hdf5(const fs::path& path, const engine::Stop& stop) {
    std::array<char, 4> magic{};
    io::InputFile(path, io::printable(path.native()), stop).read_at(0, magic);
    return std::string_view(magic.data(), magic.size()) == "\x89HDF";
}

}  // namespace

InputSet::InputSet(const Job& job, Listing& listing, const engine::Stop& stop)
    : job_(job), listing_(listing), stop_(stop), working_folder_(fs::current_path()) {
    if (const auto status = status_of(job.output)) output_ = {status->st_dev, status->st_ino};
}

std::vector<std::uint32_t> InputSet::expand(const Mention& mention) {
    stop_.check();
    const fs::path path = mention.path();
    const bool is_glob = has_wildcards(mention.text) && !is_present(path);
    if (!is_glob && !is_folder(path)) return {add(path, mention.place)};

    std::vector<std::uint32_t> inputs;
    std::string error;
    try {
        if (!is_glob) add_folder(path, mention, inputs);
        // ** reaches the files of the folders that its last part matches, so those are not expanded as well.
        const bool deep = mention.text.find("**/") != std::string::npos && !mention.text.ends_with('/');
        for (const std::string& match : is_glob ? expand_glob(path, stop_) : std::vector<std::string>()) {
            if (!match.empty() && !is_folder(match)) {
                if (!belongs_to_job(match)) inputs.push_back(add(match, mention.place));
            } else if (!deep) {
                add_folder(match, mention, inputs);
            }
        }
        if (inputs.empty()) {
            error = fmt::format("{}: {}", io::printable(path.native()),
                                is_glob ? "no file matches this glob"
                                        : "the folder holds no sequence file; FOLDER/** takes subfolders too");
        }
    } catch (const io::InputError& unreadable) {
        error = unreadable.what();
    }
    if (!error.empty()) listing_.errors.push_back(with_place(error, mention.place));
    return inputs;
}

void InputSet::add_folder(const fs::path& folder, const Mention& mention, std::vector<std::uint32_t>& inputs) {
    for (const std::string& entry : list_folder(folder)) {
        stop_.check();
        if (belongs_to_job(entry)) continue;
        const bool subfolder = is_folder(entry);
        if (!subfolder && may_be_sequence(entry)) {
            inputs.push_back(add(entry, mention.place));
        } else if (!subfolder || !mention.text.ends_with("**")) {
            passed_over_.add([&] {
                return fmt::format("{} was passed over: {}", io::printable(entry),
                                   subfolder ? "it is a subfolder" : "it is not a sequence file");
            });
        }
    }
}

// The manifest, and the results with their shards and journals, may lie among the sequences.
bool InputSet::belongs_to_job(const fs::path& path) const {
    const std::string name = path.filename();
    if (io::has_sequence_ending(name)) return false;
    if (!job_.manifest.empty() && name == job_.manifest.filename() && is_same_file(path, job_.manifest)) return true;
    if (job_.output.empty()) return false;
    const std::string stem = job_.output.stem();
    const std::string job_stem = stem.substr(0, stem.rfind(".shard-"));
    const std::string whole = job_stem + job_.output.extension().string();
    const bool named_alike = name == whole || name.starts_with(whole + ".") || name.starts_with(job_stem + ".shard-");
    if (!named_alike || !is_same_file(path.parent_path(), job_.output.parent_path())) return false;
    return name != whole || is_hdf5(path, stop_);
}

bool InputSet::may_be_sequence(const std::string& path) const {
    const auto status = status_of(path);
    if (status && !S_ISREG(status->st_mode)) return false;
    if (job_.options.alphabet == Alphabet::bytes || io::has_sequence_ending(path)) return true;
    try {
        io::InputFile file(path, path, stop_);
        return io::may_hold_sequences(file, job_.options.alphabet);
    } catch (const io::InputError&) {
        return true;  // so that reading it says why it cannot be opened
    }
}

// ".." after a symbolic link cannot be removed by looking at the text alone.
fs::path InputSet::absolute(const fs::path& path) const {
    const fs::path whole = working_folder_ / path;
    if (std::find(whole.begin(), whole.end(), "..") == whole.end()) return whole.lexically_normal();
    std::error_code error;
    const fs::path folder = fs::canonical(whole.parent_path(), error);
    return error ? whole : folder / whole.filename();
}

const std::string& InputSet::folder_key(const std::string& folder) {
    const auto [entry, is_new] = folder_keys_.try_emplace(folder);
    if (is_new) {
        const auto status = status_of(folder);
        entry->second = status ? fmt::format("{}:{}/", status->st_dev, status->st_ino) : folder;
    }
    return entry->second;
}

// One name in one folder is one input, however the folder is reached. A link under another name is another.
std::uint32_t InputSet::add(const fs::path& path, const std::string& place) {
    Input input;
    input.path = absolute(path);
    const std::size_t name_start = input.path.rfind('/') + 1;
    const std::string key = folder_key(input.path.substr(0, name_start)) + input.path.substr(name_start);
    const auto [entry, is_new] = inputs_by_key_.try_emplace(key, listing_.inputs.size());
    if (!is_new) return entry->second;

    if (const auto status = status_of(input.path)) {
        if (output_ == FileId(status->st_dev, status->st_ino)) protect(path);
        if (S_ISREG(status->st_mode)) input.bytes = status->st_size;
        if (!S_ISREG(status->st_mode) || io::is_descriptor_path(input.path)) input.kind = Input::Kind::pipe;
    }
    input.shown = io::printable(path.native());
    input.place = place;
    listing_.inputs.push_back(std::move(input));
    return entry->second;
}

void InputSet::protect(const fs::path& path) const {
    if (!output_ || path.empty() || !is_same_file(path, job_.output)) return;
    throw io::InputError(
        fmt::format("{}: the output is one of the inputs, and is left untouched; choose another output",
                    io::printable(job_.output.native())));
}

std::vector<std::string> other_spellings(const std::string& text) {
    std::vector<std::string> spellings;
    std::string spelling = text;
    const auto next = [&](std::string changed) {
        if (changed != spelling && !changed.empty()) spellings.push_back(spelling = std::move(changed));
    };
    next(std::string(io::trimmed(std::string_view(spelling).substr(0, spelling.find(" # ")))));
    next(io::valid_utf8(spelling));
    std::string turned = spelling;
    std::replace(turned.begin(), turned.end(), '\\', '/');
    next(std::move(turned));
    return spellings;
}

}  // namespace lcsk::jobs
