#include "io/input/encoding.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdlib>

namespace lcsk::io {
namespace {

using namespace std::string_view_literals;

// These are the no-break space, the zero-width space, and the mark that `cat` leaves in the middle of a file.
constexpr std::array wide_blanks{"\xC2\xA0"sv, "\xE2\x80\x8B"sv, byte_order_mark};

// Ctrl-Z ends a DOS file.
bool is_narrow_blank(char character) {
    return character == ' ' || (character >= '\t' && character <= '\r') || character == '\x1A';
}

class Converter {
public:
    explicit Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
        if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
            throw InputError(fmt::format("this system cannot read {} text; save it as UTF-8", encoding));
        }
    }
    Converter(const Converter&) = delete;
    Converter& operator=(const Converter&) = delete;
    ~Converter() { iconv_close(handle_); }

    // Converts as much as it can, and takes that off the front of both.
    void convert(std::string_view& from, std::span<char>& into) {
        char* in = const_cast<char*>(from.data());
        char* out = into.data();
        std::size_t in_left = from.size();
        std::size_t out_left = into.size();
        iconv(handle_, &in, &in_left, &out, &out_left);
        from = {in, in_left};
        into = {out, out_left};
    }

private:
    iconv_t handle_;
};

class WideText final : public ByteSource {
public:
    WideText(Stream input, const char* encoding)
        : input_(std::move(input)), encoding_(encoding), converter_(encoding) {}

    std::size_t read(std::span<char> into) override {
        const std::string_view ahead = input_.peek(4);
        if (ahead.empty()) return 0;
        std::string_view from = ahead;
        std::span<char> room = into;
        converter_.convert(from, room);
        if (from.size() == ahead.size()) input_.file().refuse(fmt::format("truncated or corrupt {} text", encoding_));
        input_.consume(ahead.size() - from.size());
        return into.size() - room.size();
    }

private:
    Stream input_;
    const char* encoding_;
    Converter converter_;
};

// Without a mark, wide text shows by where the zeros are in its first characters, which are taken to be Latin.
const char* wide_encoding(std::string_view head) {
    if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
    std::string zeros(head.substr(0, 8));
    for (char& byte : zeros) byte = byte == '\0' ? '0' : 'x';
    if (zeros == "x0x0x0x0") return "UTF-16LE";
    if (zeros == "0x0x0x0x") return "UTF-16BE";
    if (zeros == "x000x000") return "UTF-32LE";
    return zeros == "000x000x" ? "UTF-32BE" : nullptr;
}

// Returns the size of the well-formed character that `text` starts with, or 0 (Unicode, table 3-7).
std::size_t character_bytes(std::string_view text) {
    const auto byte = [&](std::size_t index) { return static_cast<unsigned char>(text[index]); };
    const unsigned lead = byte(0);
    if (lead < 0x80) return 1;
    const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
    const unsigned least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const unsigned most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (byte(1) < least || byte(1) > most) return 0;
    for (std::size_t index = 2; index < length; ++index) {
        if ((byte(index) & 0xC0) != 0x80) return 0;
    }
    return length;
}

bool is_utf8(std::string_view text) {
    for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
        length = character_bytes(text);
        if (length == 0) return false;
    }
    return true;
}

}  // namespace

Stream as_utf8(Stream stream) {
    InputFile& file = stream.file();
    if (const char* encoding = wide_encoding(stream.peek(8))) {
        stream = Stream(file, std::make_unique<WideText>(std::move(stream), encoding));
    }
    if (stream.peek(byte_order_mark.size()).starts_with(byte_order_mark)) stream.consume(byte_order_mark.size());
    return stream;
}

std::string valid_utf8(std::string_view text) {
    if (is_utf8(text)) return std::string(text);
    Converter converter("WINDOWS-1252");
    std::string converted(3 * text.size(), '\0');
    std::span<char> room = converted;
    for (converter.convert(text, room); !text.empty(); converter.convert(text, room)) {
        // Five bytes have no meaning in Windows-1252, and this is one.
        text.remove_prefix(1);
        room[0] = '?';
        room = room.subspan(1);
    }
    converted.resize(converted.size() - room.size());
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
