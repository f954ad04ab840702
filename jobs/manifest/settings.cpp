#include "jobs/manifest/settings.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "io/input/encoding.hpp"
#include "io/input/text_reader.hpp"
#include "jobs/manifest/keys.hpp"
#include "jobs/manifest/nearest_word.hpp"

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

// TOML takes only UTF-8 and ASCII's blanks. Each line is converted alone, so that a comment in Latin-1 spoils no path.
// The code fence of a manifest that was copied from a README becomes an empty line.
std::vector<std::string> cleaned_lines(std::string_view text) {
    std::vector<std::string> lines;
    while (!text.empty()) {
        lines.push_back(with_plain_spaces(io::trimmed(io::valid_utf8(io::take_line(text)))));
        if (lines.back().starts_with("```")) lines.back().clear();
    }
    return lines;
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
    const std::vector<std::string> lines = cleaned_lines(io::read_text(file, max_manifest_bytes, "a manifest"));
    std::string text;
    for (const std::string& line : lines) text.append(line).push_back('\n');
    try {
        return toml::parse(text);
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

class ValueReader {
public:
    explicit ValueReader(const std::filesystem::path& path)
        : name_(io::printable(path.string())), folder_(folder_of(path)) {}

    const std::string& name() const { return name_; }
    std::string place(const toml::source_region& region) const {
        return fmt::format("{}:{}", name_, region.begin.line);
    }

    // Returns false where the value does not have the key's shape.
    bool read(const Key& key, const toml::node& node, Setting& setting) const {
        const toml::array* list = node.as_array();
        if (list == nullptr) return add_word(node, setting.words);
        if (key.kind != KeyKind::paths && key.kind != KeyKind::pairs) return false;
        if (key.kind == KeyKind::pairs && list->empty()) return false;
        return std::all_of(list->begin(), list->end(), [&](const toml::node& element) {
            return key.kind == KeyKind::paths ? add_word(element, setting.words) : add_pair(element, setting.pairs);
        });
    }

private:
    bool add_word(const toml::node& node, std::vector<InputSpec>& words) const {
        std::optional<std::string> word = word_of(node);
        if (!word || word->find('\0') != std::string::npos) return false;
        words.push_back({std::move(*word), folder_, place(node.source())});
        return true;
    }

    bool add_pair(const toml::node& node, std::vector<InputSpecPair>& pairs) const {
        const toml::array* two = node.as_array();
        std::vector<InputSpec> words;
        if (two == nullptr || two->size() != 2 || !add_word((*two)[0], words) || !add_word((*two)[1], words))
            return false;
        pairs.push_back({std::move(words[0]), std::move(words[1])});
        return true;
    }

    std::string name_;
    std::filesystem::path folder_;
};

std::string_view describe_kind(KeyKind kind) {
    if (kind == KeyKind::paths) return R"(a path or a list of paths, such as ["a.fa", "genomes/*.fna"])";
    if (kind == KeyKind::pairs)
        return R"(a table's path, or a list of one or more pairs such as [["a", "b"], ["a", "c"]])";
    return kind == KeyKind::path ? "one path" : "a single value";
}

std::string nearest_key(std::string_view word) {
    std::vector<std::string> names;
    for (const Key& key : job_keys()) names.emplace_back(key.name);
    if (auto near = nearest_word(word, names)) return *near;
    return *std::min_element(names.begin(), names.end(), [&](const std::string& a, const std::string& b) {
        return typing_distance(word, a) < typing_distance(word, b);
    });
}

}  // namespace

std::filesystem::path folder_of(const std::filesystem::path& file) {
    return io::is_descriptor_path(file.native()) ? std::filesystem::path() : file.parent_path();
}

Settings read_manifest(const std::filesystem::path& path, std::vector<std::string>& errors) {
    const ValueReader reader(path);
    Settings settings;
    std::multimap<std::size_t, std::string> errors_by_line;
    for (const auto& [name, node] : parse_toml(path, reader.name())) {
        const std::string place = reader.place(name.source());
        const Key* key = find_key(name.str());
        Setting setting{{}, {}, place};
        std::string error;
        if (node.is_table()) {
            error = fmt::format("\"{}\" is a section, but a manifest is flat: only key = value lines",
                                io::printable(name.str()));
        } else if (key == nullptr) {
            error = fmt::format("unknown key \"{}\"; the nearest known key is \"{}\"", io::printable(name.str()),
                                nearest_key(name.str()));
        } else if (!reader.read(*key, node, setting)) {
            error = fmt::format("{} must be {}", key->name, describe_kind(key->kind));
        } else {
            settings[key->name] = std::move(setting);
        }
        if (!error.empty()) errors_by_line.emplace(name.source().begin.line, fmt::format("{}: {}", place, error));
    }
    for (auto& entry : errors_by_line) errors.push_back(std::move(entry.second));
    return settings;
}

void throw_if_any(const std::vector<std::string>& errors) {
    std::string message;
    for (const std::string& error : errors) message.append(message.empty() ? "" : "\n").append(error);
    if (!errors.empty()) throw io::InputError(message);
}

}  // namespace lcsk::jobs
