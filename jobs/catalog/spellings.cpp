#include "jobs/catalog/spellings.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/input/encoding.hpp"
#include "jobs/catalog/glob.hpp"

namespace lcsk::jobs {
namespace {

struct Accent {
    std::string_view mark;
    std::string_view letters;
    std::string_view accented;  // Each of these takes two bytes.
};

// These are Unicode's canonical compositions for the Latin letters of European languages.
constexpr auto accents = std::to_array<Accent>({
    {"\u0300", "AEIOUaeiou", "ÀÈÌÒÙàèìòù"},
    {"\u0301", "AEIOUYaeiouyCcLlNnRrSsZz", "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹź"},
    {"\u0302", "AEIOUaeiouCcGgHhJjSsWwYy", "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ"},
    {"\u0303", "ANOanoIiUu", "ÃÑÕãñõĨĩŨũ"},
    {"\u0304", "AaEeIiOoUu", "ĀāĒēĪīŌōŪū"},
    {"\u0306", "AaEeGgIiOoUu", "ĂăĔĕĞğĬĭŎŏŬŭ"},
    {"\u0307", "CcEeGgIZz", "ĊċĖėĠġİŻż"},
    {"\u0308", "AEIOUaeiouyY", "ÄËÏÖÜäëïöüÿŸ"},
    {"\u030A", "AaUu", "ÅåŮů"},
    {"\u030B", "OoUu", "ŐőŰű"},
    {"\u030C", "CcDdEeLlNnRrSsTtZz", "ČčĎďĚěĽľŇňŘřŠšŤťŽž"},
    {"\u0326", "SsTt", "ȘșȚț"},
    {"\u0327", "CcGgKkLlNnRrSsTt", "ÇçĢģĶķĻļŅņŖŗŞşŢţ"},
    {"\u0328", "AaEeIiUu", "ĄąĘęĮįŲų"},
});

enum class Accents { joined, separate };

std::string with_accents(std::string text, Accents form) {
    if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) return text;
    for (const Accent& accent : accents) {
        for (std::size_t index = 0; index < accent.letters.size(); ++index) {
            const std::string separate = accent.letters[index] + std::string(accent.mark);
            const std::string_view joined = accent.accented.substr(2 * index, 2);
            text = form == Accents::joined ? io::replaced(std::move(text), separate, joined)
                                           : io::replaced(std::move(text), joined, separate);
        }
    }
    return text;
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
    add(with_accents(spelling, Accents::joined));
    add(with_accents(spelling, Accents::separate));
    return spellings;
}

std::optional<Mention> find_spelling(Mention mention) {
    if (mention.text.empty()) return std::nullopt;
    if (is_present(mention.path())) return mention;
    for (std::string& spelling : other_spellings(mention.text)) {
        mention.text = std::move(spelling);
        if (is_present(mention.path())) return mention;
    }
    return std::nullopt;
}

}  // namespace lcsk::jobs
