#include "io/export/names.hpp"

#include <algorithm>
#include <cctype>
#include <unordered_set>

namespace lcsk::io {
namespace {

std::string in_quotes(std::string_view text, char quote = '"') {
    std::string quoted(1, quote);
    for (const char character : text) quoted.append(character == quote ? 2 : 1, character);
    return quoted + quote;
}

std::string on_one_line(std::string_view name) {
    std::string escaped;
    for (const char character : name) {
        const std::size_t special = std::string_view("\t\n\r").find(character);
        if (special != std::string_view::npos) escaped += '\\';
        escaped += special == std::string_view::npos ? character : "tnr"[special];
    }
    return escaped;
}

bool breaks_a_tree(unsigned char character) {
    return character <= ' ' ||
           std::string_view("()[]:;,'\"").find(static_cast<char>(character)) != std::string_view::npos;
}

}  // namespace

std::string tsv_name(std::string_view name) {
    return name.starts_with('"') ? in_quotes(on_one_line(name)) : on_one_line(name);
}

std::string newick_name(std::string_view name) {
    const bool is_plain = !name.empty() && std::ranges::none_of(name, breaks_a_tree) &&
                          name.find_first_of("_{}=\\") == std::string_view::npos;
    return is_plain ? std::string(name) : in_quotes(on_one_line(name), '\'');
}

std::string csv_name(std::string_view name) {
    const std::size_t first = name.find_first_not_of(' ');
    const bool formula = first != std::string_view::npos && name.find_first_of("=+-@\t\r\n") == first;
    return in_quotes(std::string(formula ? "'" : "").append(name));
}

bool is_plain_heading(std::string_view name) {
    return std::ranges::all_of(name, [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; });
}

std::vector<std::string> phylip_names(const std::vector<SequenceRow>& sequences) {
    std::unordered_set<std::string> taken;
    for (const SequenceRow& sequence : sequences) taken.insert(sequence.name);
    std::vector<std::string> names;
    for (const SequenceRow& sequence : sequences) {
        std::string stem = sequence.name.empty() ? "_" : sequence.name;
        std::replace_if(stem.begin(), stem.end(), breaks_a_tree, '_');
        std::string name = stem;
        for (int copy = 2; stem != sequence.name && !taken.insert(name).second; ++copy) {
            name = stem + '#' + std::to_string(copy);
        }
        names.push_back(std::move(name));
    }
    return names;
}

std::vector<std::string> strict_phylip_names(std::vector<std::string> names) {
    std::unordered_set<std::string> taken(names.begin(), names.end());
    for (std::size_t row = 0; row < names.size(); ++row) {
        const std::string whole = names[row];
        for (std::size_t number = row + 1; names[row].size() > strict_phylip_bytes; number += names.size()) {
            const std::string ending = '_' + std::to_string(number);
            std::size_t kept = strict_phylip_bytes - ending.size();
            while (kept > 0 && (whole[kept] & 0xC0) == 0x80) --kept;  // A UTF-8 character is not cut in two.
            const std::string name = whole.substr(0, kept) + ending;
            if (taken.insert(name).second) names[row] = name;
        }
    }
    return names;
}

std::vector<std::string> names_of(const std::vector<SequenceRow>& sequences, std::string (*spell)(std::string_view)) {
    std::vector<std::string> names;
    names.reserve(sequences.size());
    for (const SequenceRow& sequence : sequences) names.push_back(spell(sequence.name));
    return names;
}

}  // namespace lcsk::io
