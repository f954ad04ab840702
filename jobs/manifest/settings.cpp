// Settings, and the reading of a manifest into them.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <toml++/toml.h>

#include <algorithm>

#include "io/base/text.hpp"
#include "io/input/text_reader.hpp"
#include "jobs/manifest/options.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

// Text copied from a web page has no-break spaces. Those inside quotes belong to a value, and stay.
std::string with_plain_spaces(std::string_view line) {
    constexpr std::string_view no_break_space = "\u00A0";
    std::string plain;
    for (char quote = 0; !line.empty();) {
        const bool is_space = quote == 0 && line.starts_with(no_break_space);
        const std::size_t length = is_space || (quote == '"' && line[0] == '\\') ? 2 : 1;
        if (line[0] == quote) {
            quote = 0;
        } else if (quote == 0 && (line[0] == '"' || line[0] == '\'')) {
            quote = line[0];
        }
        plain += is_space ? " " : line.substr(0, length);
        line.remove_prefix(std::min(length, line.size()));
    }
    return plain;
}

std::string_view hint_for(std::string_view line) {
    const auto has = [&](std::string_view part) { return line.find(part) != line.npos; };
    if (line.starts_with('>')) return "; this looks like FASTA, not a manifest: give it with --sequences";
    if (has("“") || has("”") || has("‘")) return "; use straight quotes, not curly ones";
    if (has("\\")) return "; write paths with / or in 'single quotes'";
    if (!has("\"") && !has("'")) return "; a line reads key = value, with words and paths in \"quotes\"";
    return "";
}

toml::table parse_toml(const std::filesystem::path& path, const std::string& name) {
    const engine::Stop never;
    io::InputFile file(path == "-" ? "/dev/stdin" : path.string(), name, never);
    const std::string text = io::read_text(file, max_manifest_bytes, "a manifest");
    // TOML takes only UTF-8 and ASCII's blanks. Each line is converted alone, so that a comment in Latin-1 spoils no
    // path. The code fence of a manifest that was copied from a README becomes an empty line.
    std::vector<std::string> lines;
    for (std::string_view rest = text; !rest.empty();) {
        lines.push_back(with_plain_spaces(io::trimmed(io::valid_utf8(io::take_line(rest)))));
        if (lines.back().starts_with("```")) lines.back().clear();
    }
    try {
        return toml::parse(fmt::format("{}\n", fmt::join(lines, "\n")));
    } catch (const toml::parse_error& error) {
        const std::size_t line = error.source().begin.line;
        const std::string_view hint = line >= 1 && line <= lines.size() ? hint_for(lines[line - 1]) : "";
        throw io::InputError(
            fmt::format("{}:{}: not valid TOML: {}{}", name, line, io::printable(error.description()), hint));
    }
}

std::optional<std::string> word_of(const toml::node& node) {
    if (const auto* text = node.as_string()) return text->get();
    if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
    if (const auto* number = node.as_floating_point()) return fmt::format("{}", number->get());
    if (const auto* toggle = node.as_boolean()) return toggle->get() ? "true" : "false";
    if (const auto* time = node.as_time())
        return fmt::format("{}:{:02}:{:02}", time->get().hour, time->get().minute, time->get().second);
    return std::nullopt;
}

// `origin` has the manifest's folder and name. False where the value does not have the option's shape.
bool read_value(const OptionType& type, const toml::node& node, const InputSpec& origin, Setting& setting) {
    const auto add_word = [&](const toml::node& element, std::vector<InputSpec>& words) {
        const std::optional<std::string> word = word_of(element);
        if (!word || word->find('\0') != std::string::npos) return false;
        words.push_back({*word, origin.folder, fmt::format("{}:{}", origin.place, element.source().begin.line)});
        return true;
    };
    const auto add_element = [&](const toml::node& element) {
        if (type.takes_several()) return add_word(element, setting.words);
        const toml::array* two = element.as_array();
        std::vector<InputSpec> words;
        if (two == nullptr || two->size() != 2 || !add_word((*two)[0], words) || !add_word((*two)[1], words))
            return false;
        setting.pairs.push_back({std::move(words[0]), std::move(words[1])});
        return true;
    };
    const toml::array* list = node.as_array();
    if (list == nullptr) return add_word(node, setting.words);
    const bool takes_list = type.takes_several() || (type.takes == OptionType::Takes::pairs && !list->empty());
    return takes_list && std::all_of(list->begin(), list->end(), add_element);
}

std::string_view shape_of(const OptionType& type) {
    if (type.takes_several()) return R"(a path or a list of paths, such as ["a.fa", "genomes/*.fna"])";
    if (type.takes != OptionType::Takes::pairs) return "a single value";
    return R"(a table's path, or a list of one or more pairs such as [["a", "b"], ["a", "c"]])";
}

// Adds a line to `errors` for each unknown key and each value of the wrong shape, in the order of the file.
std::map<std::string_view, Setting> read_manifest(const std::filesystem::path& path, std::vector<std::string>& errors) {
    std::vector<std::string> keys;
    for (const OptionGroup& group : job_keys) {
        for (const std::string_view key : io::words_of(group.names)) keys.emplace_back(key);
    }
    const InputSpec origin{"", folder_of(path), io::printable(path.string())};
    std::map<std::string_view, Setting> settings;
    std::multimap<std::size_t, std::string> errors_by_line;
    for (const auto& [key, node] : parse_toml(path, origin.place)) {
        const std::string name = io::printable(key.str());
        const std::size_t line = key.source().begin.line;
        Setting setting{.place = fmt::format("{}:{}", origin.place, line)};
        std::string error;
        if (node.is_table()) {
            error = fmt::format("\"{}\" is a section, but a manifest is flat: only key = value lines", name);
        } else if (std::ranges::count(keys, name) == 0) {
            const auto distance = [&](const std::string& known) { return typing_distance(name, known); };
            error = fmt::format("unknown key \"{}\"; the nearest known key is \"{}\"", name,
                                nearest_word(name, keys).value_or(std::ranges::min(keys, {}, distance)));
        } else if (const Option& option = option_named(name); read_value(option.type, node, origin, setting)) {
            settings[option.name] = setting;
        } else {
            error = fmt::format("{} must be {}", name, shape_of(option.type));
        }
        if (!error.empty()) errors_by_line.emplace(line, fmt::format("{}: {}", setting.place, error));
    }
    for (auto& entry : errors_by_line) errors.push_back(std::move(entry.second));
    return settings;
}

// Fills in the setting's value, or returns what it must be instead.
std::optional<std::string> check_value(const OptionType& type, Setting& setting) {
    if (type.parse == nullptr && type.choices == nullptr) return std::nullopt;
    const std::string word = io::lower_case(io::trimmed(setting.words.back().text));
    if (!word.empty() && word == type.default_word) return std::nullopt;
    if (type.parse != nullptr) {
        const std::optional<OptionValue> value = type.parse(word);
        if (value) setting.value = *value;
        return value ? std::nullopt : std::optional<std::string>(type.allowed);
    }
    const std::vector<std::string> choices = type.choices();
    const auto found = std::ranges::find(choices, word);
    setting.value = static_cast<std::uint64_t>(found - choices.begin());
    if (found != choices.end()) return std::nullopt;
    return fmt::format("{}{}{}", alternatives(choices), type.allowed, suggestion(word, choices));
}

}  // namespace

Settings::Settings(const FlagValues& flags, const std::optional<std::filesystem::path>& manifest) {
    std::vector<std::string> errors;
    if (manifest) settings_ = read_manifest(*manifest, errors);
    for (const auto& [name, words] : flags) {
        const Option& option = option_named(name);
        if (words.empty()) continue;
        Setting& setting = settings_[option.name] = {};
        const std::string flag = option.flag();
        for (const std::string& word : words) setting.words.push_back({word, {}, flag});
    }
    for (auto& [name, setting] : settings_) {
        const OptionType& type = option_named(name).type;
        if (type.takes == OptionType::Takes::path || type.takes == OptionType::Takes::pairs) path(name);
        const std::optional<std::string> allowed = check_value(type, setting);
        if (allowed) errors.push_back(fault(name, "must be " + *allowed));
    }
    throw_if_any(errors);
}

const Setting& Settings::operator[](std::string_view name) const {
    static const Setting absent;
    const auto found = settings_.find(option_named(name).name);
    return found == settings_.end() ? absent : found->second;
}

bool Settings::has_any(std::string_view names) const {
    return std::ranges::any_of(io::words_of(names), [&](std::string_view name) { return settings_.contains(name); });
}

std::string Settings::word(std::string_view name) const {
    return (*this)[name].words.empty() ? "" : (*this)[name].words.back().text;
}

std::vector<InputSpec> Settings::paths(std::string_view name) const {
    for (const InputSpec& word : (*this)[name].words) {
        if (word.text.empty()) throw io::InputError(fmt::format("{}: {} has an empty path", word.place, name));
    }
    return (*this)[name].words;
}

std::filesystem::path Settings::path(std::string_view name) const {
    const std::vector<InputSpec>& words = (*this)[name].words;
    for (const InputSpec& other : words) {
        if (other.text == words.back().text) continue;
        throw io::InputError(fmt::format("{} takes only one path here, and was given {} and {}", other.place,
                                         io::printable(other.text), io::printable(words.back().text)));
    }
    return words.empty() ? "" : words.back().output_path();
}

std::string Settings::fault(std::string_view name, std::string_view cause) const {
    const std::string& place = (*this)[name].place;
    const std::string flag = option_named(name).flag();
    if (!has_any(name)) return fmt::format("{} {}", flag, cause);
    const std::string given = place.empty() ? flag : fmt::format("{}: {} =", place, name);
    return fmt::format("{} {}: {} {}", given, io::printable(word(name)), name, cause);
}

std::filesystem::path folder_of(const std::filesystem::path& file) {
    return io::is_descriptor_path(file.native()) ? std::filesystem::path() : file.parent_path();
}

void throw_if_any(const std::vector<std::string>& errors) {
    if (!errors.empty()) throw io::InputError(fmt::format("{}", fmt::join(errors, "\n")));
}

}  // namespace lcsk::jobs
