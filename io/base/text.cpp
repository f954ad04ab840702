#include "io/base/text.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>

namespace lcsk::io {
namespace {

using namespace std::string_view_literals;

// The no-break space, the zero-width space, and the mark that `cat` leaves in the middle of a file.
constexpr std::array wide_blanks{"\xC2\xA0"sv, "\xE2\x80\x8B"sv, byte_order_mark};

// Ctrl-Z ends a DOS file.
bool is_narrow_blank(char character) {
    return character == ' ' || (character >= '\t' && character <= '\r') || character == '\x1A';
}

// The size of the well-formed character that `text` starts with, or 0.
std::size_t character_bytes(std::string_view text) {
    utf8proc_int32_t code = 0;
    const auto* bytes = reinterpret_cast<const utf8proc_uint8_t*>(text.data());
    return std::max<utf8proc_ssize_t>(utf8proc_iterate(bytes, std::ssize(text), &code), 0);
}

bool is_utf8(std::string_view text) {
    for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
        length = character_bytes(text);
        if (length == 0) return false;
    }
    return true;
}

}  // namespace

std::string valid_utf8(std::string_view text) {
    if (is_utf8(text)) return std::string(text);
    // Windows-1252 is Latin-1 but for 0x80 to 0x9F, five of which have no meaning.
    constexpr std::u16string_view beyond_latin = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    static_assert(beyond_latin.size() == 32);
    std::string converted;
    for (const unsigned char byte : text) {
        std::array<utf8proc_uint8_t, 4> character{};
        const utf8proc_int32_t code = byte >= 0x80 && byte < 0xA0 ? beyond_latin[byte - 0x80] : byte;
        const utf8proc_ssize_t size = utf8proc_encode_char(code, character.data());
        converted.append(character.begin(), character.begin() + size);
    }
    return converted;
}

std::string with_accents(std::string_view text, Accents form) {
    if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) return std::string(text);
    std::string valid = valid_utf8(text);
    const auto* bytes = reinterpret_cast<const utf8proc_uint8_t*>(valid.c_str());
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> normal(
        form == Accents::joined ? utf8proc_NFC(bytes) : utf8proc_NFD(bytes), std::free);
    if (normal) valid = reinterpret_cast<const char*>(normal.get());
    return valid;
}

std::size_t leading_blank_bytes(std::string_view text) {
    if (!text.empty() && is_narrow_blank(text[0])) return 1;
    for (const std::string_view blank : wide_blanks) {
        if (text.starts_with(blank)) return blank.size();
    }
    return 0;
}

std::string_view trimmed(std::string_view text) {
    while (const std::size_t bytes = leading_blank_bytes(text)) text.remove_prefix(bytes);
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        if (!text.empty() && is_narrow_blank(text.back())) text.remove_suffix(1);
        for (const std::string_view blank : wide_blanks) {
            if (text.ends_with(blank)) text.remove_suffix(blank.size());
        }
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter;
    return lower;
}

bool is_digits(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == text.npos;
}

bool is_one_of(std::string_view word, std::string_view words) {
    for (std::size_t start = 0, end = 0; start < words.size(); start = end + 1) {
        end = std::min(words.find(' ', start), words.size());
        if (words.substr(start, end - start) == word) return true;
    }
    return false;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
    if (text.find(from) == text.npos) return text;
    std::string result;
    std::size_t start = 0;
    for (std::size_t at = 0; (at = text.find(from, start)) != text.npos; start = at + from.size()) {
        result.append(text, start, at - start).append(to);
    }
    return result.append(text, start);
}

std::vector<std::string_view> words_of(std::string_view line) {
    std::vector<std::string_view> words;
    while (!(line = trimmed(line)).empty()) {
        words.push_back(line.substr(0, line.find_first_of(" \t")));
        line.remove_prefix(words.back().size());
    }
    return words;
}

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

std::string printable(std::string_view text) {
    constexpr std::size_t longest = 1000;
    std::string shown;
    while (!text.empty() && shown.size() < longest) {
        const auto lead = static_cast<unsigned char>(text[0]);
        const std::size_t length = lead < ' ' || lead == 0x7F ? 0 : character_bytes(text);
        shown += length == 0 ? fmt::format("\\x{:02X}", lead) : std::string(text.substr(0, length));
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return text.empty() ? shown : shown + "...";
}

}  // namespace lcsk::io
