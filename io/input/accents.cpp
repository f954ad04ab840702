#include "io/input/accents.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/input/encoding.hpp"

namespace lcsk::io {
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

}  // namespace

std::string with_accents(std::string text, Accents form) {
    if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) return text;
    for (const Accent& accent : accents) {
        for (std::size_t index = 0; index < accent.letters.size(); ++index) {
            const std::string separate = accent.letters[index] + std::string(accent.mark);
            const std::string_view joined = accent.accented.substr(2 * index, 2);
            text = form == Accents::joined ? replaced(std::move(text), separate, joined)
                                           : replaced(std::move(text), joined, separate);
        }
    }
    return text;
}

}  // namespace lcsk::io
