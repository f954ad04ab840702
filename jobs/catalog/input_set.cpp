#include "jobs/catalog/input_set.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "io/base/text.hpp"
#include "io/index/index_reader.hpp"
#include "io/input/file_names.hpp"
#include "io/input/input_file.hpp"
#include "jobs/catalog/glob.hpp"
#include "jobs/catalog/spellings.hpp"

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

InputSet::InputSet(const Job& job, const StoredPaths& stored_paths, const OutputGuard& guard, Listing& listing,
                   const engine::Stop& stop)
    : job_(job),
      guard_(guard),
      listing_(listing),
      stop_(stop),
      folders_(job, stored_paths, stop),
      indexes_(job, listing),
      working_folder_(fs::current_path()) {}

std::vector<std::uint32_t> InputSet::expand(const InputSpec& mention) {
    stop_.check();
    if (mention.held) {
        listing_.inputs.push_back({Input::Kind::literal, "", mention.text, "", 0, mention.held});
        return {static_cast<std::uint32_t>(listing_.inputs.size() - 1)};
    }
    const fs::path path =
        has_wildcards(mention.text) ? mention.path() : find_spelling(mention).value_or(mention).path();
    const bool is_glob = has_wildcards(mention.text) && !is_present(path);
    if (!is_glob && !is_folder(path)) return add(path, mention.place);

    std::vector<std::uint32_t> inputs;
    std::string error;
    const std::size_t errors_before = listing_.errors.size();
    folders_.forget_subfolder_advice();
    try {
        if (!is_glob) add_folder(path, mention, inputs);
        // ** reaches the files of the folders that its last part matches, so those are not expanded as well.
        const bool deep = mention.text.find("**/") != std::string::npos && !mention.text.ends_with('/');
        for (const std::string& match : is_glob ? expand_glob(path, stop_) : std::vector<std::string>()) {
            if (!match.empty() && !is_folder(match)) {
                if (!belongs_to_job(match)) std::ranges::copy(add(match, mention.place), std::back_inserter(inputs));
            } else if (!deep) {
                add_folder(match, mention, inputs);
            }
        }
        const std::string& advice = folders_.subfolder_advice();
        if (!advice.empty()) listing_.subfolder_advice = advice;
        if (inputs.empty() && listing_.errors.size() == errors_before) {
            error = fmt::format("{}: {}{}", io::printable(path.native()),
                                is_glob ? "no file matches this glob" : "the folder holds no sequence file", advice);
        }
    } catch (const OutputIsInput&) {
        throw;
    } catch (const io::InputError& unreadable) {
        error = unreadable.what();
    }
    if (!error.empty()) listing_.errors.push_back(with_place(error, mention.place));
    return inputs;
}

void InputSet::add_folder(const fs::path& folder, const InputSpec& mention, std::vector<std::uint32_t>& inputs) {
    std::vector<std::string> files;
    for (std::string& entry : list_folder(folder)) {
        stop_.check();
        if (!is_folder(entry)) {
            if (!belongs_to_job(entry)) files.push_back(std::move(entry));
        } else if (!mention.text.ends_with("**")) {
            folders_.pass_over_subfolder(entry, fs::path(mention.text) / "**");
        }
    }
    for (const std::string& file : folders_.choose(files)) {
        std::ranges::copy(add(file, mention.place), std::back_inserter(inputs));
    }
}

void InputSet::finish() {
    indexes_.finish();
    folders_.append_warnings(listing_.warnings,
                             [&](const std::string& path) { return inputs_by_key_.contains(key_of(absolute(path))); });
}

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
    return name != whole || is_hdf5(path, stop_) || io::is_index(path);
}

// ".." after a symbolic link cannot be removed by looking at the text alone.
fs::path InputSet::absolute(const fs::path& path) const {
    const fs::path whole = working_folder_ / path;
    if (std::find(whole.begin(), whole.end(), "..") == whole.end()) return whole.lexically_normal();
    std::error_code error;
    const fs::path folder = fs::canonical(whole.parent_path(), error);
    return error ? whole : folder / whole.filename();
}

// One name in one folder is one input, however the folder is reached. A link under another name is another.
std::string InputSet::key_of(const std::string& absolute_path) {
    const std::size_t name_start = absolute_path.rfind('/') + 1;
    const auto [entry, is_new] = folder_keys_.try_emplace(absolute_path.substr(0, name_start));
    if (is_new) {
        const auto status = status_of(entry->first);
        entry->second = status ? fmt::format("{}:{}/", status->st_dev, status->st_ino) : entry->first;
    }
    return entry->second + absolute_path.substr(name_start);
}

std::vector<std::uint32_t> InputSet::add(const fs::path& path, const std::string& place) {
    Input input;
    input.path = absolute(path);
    const std::string key = key_of(input.path);
    if (const auto known = inputs_by_key_.find(key); known != inputs_by_key_.end()) return {known->second};

    input.shown = io::printable(path.native());
    input.place = place;
    const bool may_be_index = job_.options.alphabet != Alphabet::bytes;
    if (const auto status = status_of(input.path)) {
        guard_.check(path, *status);
        if (S_ISREG(status->st_mode)) input.bytes = status->st_size;
        if (!S_ISREG(status->st_mode) || io::is_descriptor_path(input.path)) input.kind = Input::Kind::pipe;
        if (may_be_index && input.kind == Input::Kind::file && is_index_file(input.path, input.bytes)) {
            return indexes_.add(input, key);
        }
    } else if (const auto inside = may_be_index ? io::split_at_index(path) : std::nullopt) {
        if (const auto index = status_of(inside->index)) guard_.check(inside->index, *index);
        input.path = absolute(inside->index);
        input.shown = io::printable(inside->index);
        return indexes_.add(input, key_of(input.path), &inside->name);
    }
    const auto number = static_cast<std::uint32_t>(listing_.inputs.size());
    inputs_by_key_.emplace(key, number);
    listing_.inputs.push_back(std::move(input));
    return {number};
}

}  // namespace lcsk::jobs
