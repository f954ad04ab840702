#include "io/input/sequence_lines.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/text.hpp"

namespace lcsk::io {
namespace {

constexpr std::size_t max_blank_bytes = byte_order_mark.size();

[[noreturn]] void refuse_character(TextReader& text) {
    const std::string_view ahead = text.peek(20).substr(0, 20);
    if (ahead[0] == '\0') text.refuse("a zero byte in a sequence; the file is truncated or corrupt");
    text.refuse(fmt::format("a character that cannot be part of a sequence, at \"{}\"",
                            printable(ahead.substr(0, ahead.find('\n')))));
}

// A line of more than max_name_bytes is cut, between two characters of UTF-8.
std::string_view header_line(std::string_view ahead) {
    const std::string_view line = ahead.substr(0, ahead.find('\n'));
    if (line.size() <= max_name_bytes) return line;
    std::size_t end = max_name_bytes;
    while (end > 0 && (line[end] & 0xC0) == 0x80) --end;
    return line.substr(0, end);
}

}  // namespace

bool skip_comments(TextReader& text) {
    while (text.skip_blanks() && starts_comment(text.peek()[0])) text.skip_line();
    return !text.peek().empty();
}

void read_header(TextReader& text, SequenceBuilder& builder, std::string_view name_ends, bool is_flat_file) {
    while (!text.peek(max_blank_bytes).starts_with('\n') && leading_blank_bytes(text.peek()) > 0) {
        text.consume(leading_blank_bytes(text.peek()));
    }
    const std::string_view ahead = text.peek(max_name_bytes + 1).substr(0, max_name_bytes + 1);
    const auto ends_word = [&](char one) {
        return static_cast<unsigned char>(one) <= ' ' || name_ends.find(one) != name_ends.npos;
    };
    const std::string_view name(ahead.begin(), std::find_if(ahead.begin(), ahead.end(), ends_word));
    if (name.size() > max_name_bytes)
        text.refuse(fmt::format("a name of more than {} bytes, which is the limit", max_name_bytes));
    builder.begin_record(trimmed(name), trimmed(is_flat_file ? name : header_line(ahead)));
    text.read_line([&](std::string_view piece) {
        if (piece.find('\0') != piece.npos) text.refuse("a zero byte in a header; the file is truncated or corrupt");
    });
}

bool read_sequence_lines(TextReader& text, SequenceBuilder& builder) {
    bool after_blank = true;
    for (std::string_view ahead = text.peek(); !ahead.empty(); ahead = text.peek()) {
        const std::size_t taken = builder.append(ahead);
        text.consume(taken);
        if (taken > 0) after_blank = static_cast<unsigned char>(ahead[taken - 1]) <= ' ';
        if (taken == ahead.size()) continue;

        ahead = text.peek(max_blank_bytes);
        if (ahead[0] == '>') return true;
        if (after_blank && (starts_comment(ahead[0]) || ahead.starts_with("//\n") || ahead == "//")) {
            text.skip_line();
        } else if (const std::size_t bytes = leading_blank_bytes(ahead)) {
            text.consume(bytes);
            after_blank = true;
        } else if (ahead[0] == '.' || ahead[0] == '~') {  // Some aligners write gaps so.
            text.consume(std::min(ahead.find_first_not_of(".~"), ahead.size()));
            after_blank = false;
        } else {
            refuse_character(text);
        }
    }
    return false;
}

std::size_t count_visible(std::string_view piece) {
    unsigned count = 0;
    for (const unsigned char character : piece) count += character > ' ' ? 1 : 0;
    return count;
}

std::uint64_t read_sequence_line(TextReader& text, SequenceBuilder& builder, std::uint64_t* gaps) {
    std::uint64_t length = 0;
    for (std::string_view ahead = text.peek(); !ahead.empty() && ahead[0] != '\n'; ahead = text.peek()) {
        const std::string_view piece = ahead.substr(0, ahead.find('\n'));
        const std::size_t taken = builder.append(piece);
        length += count_visible(piece.substr(0, taken));
        if (gaps != nullptr) *gaps += std::ranges::count(piece.substr(0, taken), '-');
        text.consume(taken);
        if (taken == piece.size()) continue;
        if (piece[taken] == '.') {  // The sequencer could not call this base.
            length += builder.append("?");
            text.consume(1);
        } else if (const std::size_t bytes = leading_blank_bytes(text.peek(max_blank_bytes))) {
            text.consume(bytes);
        } else {
            refuse_character(text);
        }
    }
    return length;
}

}  // namespace lcsk::io
