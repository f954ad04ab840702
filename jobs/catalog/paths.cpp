#include "jobs/catalog/paths.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <utility>

#include "io/base/error.hpp"
#include "io/base/text.hpp"
#include "io/index/index_reader.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

// Turns {a,b} into @(a|b), as fnmatch spells it.
std::string with_alternatives(std::string pattern) {
    for (std::size_t open = 0; (open = pattern.find('{', open)) != pattern.npos;) {
        const std::size_t close = pattern.find('}', open);
        if (close == pattern.npos) break;
        std::string choices = pattern.substr(open + 1, close - open - 1);
        std::replace(choices.begin(), choices.end(), ',', '|');
        pattern.replace(open, close + 1 - open, "@(" + choices + ")");
        open = close;
    }
    return pattern;
}

void add_matches(const fs::path& folder, const std::string& pattern, std::vector<std::string>& paths) {
    const fs::path opened = folder.empty() ? "." : folder;
    const std::string extended = with_alternatives(pattern);
    const int flags = FNM_PERIOD | (extended == pattern ? 0 : FNM_EXTMATCH);
    std::error_code error;
    for (fs::directory_iterator entry(opened, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
        const fs::path name = entry->path().filename();
        if (fnmatch(extended.c_str(), name.c_str(), flags) == 0) paths.push_back(folder / name);
    }
    if (error && is_folder(opened)) {
        throw io::InputError(
            fmt::format("{}: the folder cannot be read: {}", io::printable(opened.string()), error.message()));
    }
}

// Links are not followed, since they may form a loop.
void add_with_subfolders(const fs::path& folder, std::vector<std::string>& paths, const engine::Stop& stop) {
    stop.check();
    paths.push_back(folder);
    for (const std::string& entry : list_folder(folder)) {
        std::error_code ignored;
        if (fs::is_directory(fs::symlink_status(entry, ignored))) add_with_subfolders(entry, paths, stop);
    }
}

std::string without_quotes(std::string_view text) {
    using Quotes = std::pair<std::string_view, std::string_view>;
    for (const auto& [open, close] : {Quotes{"'", "'"}, Quotes{"\"", "\""}, Quotes{"“", "”"}, Quotes{"‘", "’"}}) {
        if (text.size() > open.size() + close.size() && text.starts_with(open) && text.ends_with(close)) {
            return std::string(text.substr(open.size(), text.size() - open.size() - close.size()));
        }
    }
    return std::string(text);
}

}  // namespace

bool has_wildcards(std::string_view text) {
    return text.find_first_of("*?[{") != text.npos;
}

bool is_present(const fs::path& path) {
    std::error_code error;
    if (fs::exists(fs::symlink_status(path, error))) return true;
    return error == std::errc::not_a_directory && io::split_at_index(path);
}

bool is_folder(const fs::path& path) {
    std::error_code ignored;
    return fs::is_directory(path, ignored);
}

std::vector<std::string> expand_glob(const fs::path& pattern, const engine::Stop& stop) {
    std::vector<std::string> paths{""};
    for (const fs::path& part : pattern) {
        std::vector<std::string> longer;
        for (const fs::path folder : paths) {
            stop.check();
            if (is_present(folder / part)) {
                longer.push_back(folder / part);
            } else if (part == "**") {
                add_with_subfolders(folder, longer, stop);
            } else if (has_wildcards(part.native())) {
                add_matches(folder, part, longer);
            }
        }
        std::sort(longer.begin(), longer.end());
        longer.erase(std::unique(longer.begin(), longer.end()), longer.end());
        paths = std::move(longer);
    }
    return paths;
}

std::vector<std::string> list_folder(const fs::path& folder) {
    std::vector<std::string> paths;
    add_matches(folder, "*", paths);
    std::sort(paths.begin(), paths.end());
    return paths;
}

std::vector<std::string> other_spellings(const std::string& text) {
    std::vector<std::string> spellings;
    std::string spelling = text;
    const auto add = [&](std::string changed) {
        if (changed != spelling && !changed.empty()) spellings.push_back(spelling = std::move(changed));
    };
    add(std::string(io::trimmed(std::string_view(spelling).substr(0, spelling.find(" # ")))));
    add(io::valid_utf8(spelling));
    add(without_quotes(spelling));
    add(io::replaced(spelling, "\\", "/"));
    add(io::replaced(spelling, "\u00A0", " "));
    add(io::with_accents(spelling, io::Accents::joined));
    add(io::with_accents(spelling, io::Accents::separate));
    return spellings;
}

std::optional<InputSpec> find_spelling(InputSpec spec) {
    if (spec.text.empty()) return std::nullopt;
    if (is_present(spec.path())) return spec;
    for (std::string& spelling : other_spellings(spec.text)) {
        spec.text = std::move(spelling);
        if (is_present(spec.path())) return spec;
    }
    return std::nullopt;
}

}  // namespace lcsk::jobs
