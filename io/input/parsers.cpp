#include "io/input/parsers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/input/encoding.hpp"

namespace lcsk::io {
namespace {

constexpr std::size_t longest_blank = byte_order_mark.size();

bool starts_comment(char character) {
    return character == ';' || character == '#';
}

[[noreturn]] void refuse_character(TextReader& text) {
    const std::string_view ahead = text.peek(20).substr(0, 20);
    if (ahead[0] == '\0') text.refuse("a zero byte in a sequence; the file is truncated or corrupt");
    text.refuse(fmt::format("a character that cannot be part of a sequence, at \"{}\"",
                            printable(ahead.substr(0, ahead.find('\n')))));
}

// Begins a record named after the next word on the line, and skips the rest of the line.
void read_header(TextReader& text, SequenceBuilder& builder) {
    while (!text.peek(longest_blank).starts_with('\n') && leading_blank_bytes(text.peek()) > 0) {
        text.consume(leading_blank_bytes(text.peek()));
    }
    const std::string_view ahead = text.peek(max_name_bytes + 1).substr(0, max_name_bytes + 1);
    const auto ends_word = [](unsigned char character) { return character <= ' '; };
    const std::string_view name(ahead.begin(), std::find_if(ahead.begin(), ahead.end(), ends_word));
    if (name.size() > max_name_bytes)
        text.refuse(fmt::format("a name of more than {} bytes, which is the limit", max_name_bytes));
    builder.begin_record(trimmed(name));
    text.read_line([&](std::string_view piece) {
        if (piece.find('\0') != piece.npos) text.refuse("a zero byte in a header; the file is truncated or corrupt");
    });
}

// Reads sequence lines up to the end or a '>', and returns true for the latter. That need not start a line, since `cat`
// joins a file without a last newline to the next.
bool read_residues(TextReader& text, SequenceBuilder& builder) {
    bool after_blank = true;
    for (std::string_view ahead = text.peek(); !ahead.empty(); ahead = text.peek()) {
        const std::size_t taken = builder.append(ahead);
        text.consume(taken);
        if (taken > 0) after_blank = static_cast<unsigned char>(ahead[taken - 1]) <= ' ';
        if (taken == ahead.size()) continue;

        ahead = text.peek(longest_blank);
        if (ahead[0] == '>') return true;
        if (after_blank && (starts_comment(ahead[0]) || ahead.starts_with("//\n") || ahead == "//")) {
            text.skip_line();
        } else if (const std::size_t bytes = leading_blank_bytes(ahead)) {
            text.consume(bytes);
            after_blank = true;
        } else if (ahead[0] == '.' || ahead[0] == '~') {  // gaps, as some aligners write them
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

// One line of symbols, for the formats that go by lines. Returns its length without blanks.
std::uint64_t read_residue_line(TextReader& text, SequenceBuilder& builder) {
    std::uint64_t length = 0;
    for (std::string_view ahead = text.peek(); !ahead.empty() && ahead[0] != '\n'; ahead = text.peek()) {
        const std::string_view piece = ahead.substr(0, ahead.find('\n'));
        const std::size_t taken = builder.append(piece);
        length += count_visible(piece.substr(0, taken));
        text.consume(taken);
        if (taken == piece.size()) continue;
        if (piece[taken] == '.') {  // a base that the sequencer could not call
            length += builder.append("?");
            text.consume(1);
        } else if (const std::size_t bytes = leading_blank_bytes(text.peek(longest_blank))) {
            text.consume(bytes);
        } else {
            refuse_character(text);
        }
    }
    return length;
}

bool at_keyword(TextReader& text, std::string_view keyword) {
    const std::string_view ahead = text.peek(keyword.size() + 1);
    return ahead.starts_with(keyword) &&
           (ahead.size() == keyword.size() || leading_blank_bytes(ahead.substr(keyword.size())) > 0);
}

// From after the LOCUS line to after the "//".
void read_genbank_record(TextReader& text, SequenceBuilder& builder) {
    bool in_sequence = false;
    const std::uint64_t length_before = builder.total_length();
    bool refers_to_contigs = false;
    for (; !text.peek(2).starts_with("//"); text.skip_line()) {
        if (text.peek().empty() || at_keyword(text, "LOCUS")) {
            text.refuse("truncated: a GenBank record ends without its \"//\"");
        }
        if (in_sequence) {
            read_residue_line(text, builder);
        } else {
            in_sequence = at_keyword(text, "ORIGIN");
            refers_to_contigs = refers_to_contigs || at_keyword(text, "CONTIG");
        }
    }
    if (!in_sequence || (refers_to_contigs && builder.total_length() == length_before)) {
        text.refuse("a GenBank record without its sequence (ORIGIN); fetch it as \"GenBank (full)\" or as FASTA");
    }
    text.consume(2);
}

}  // namespace

bool skip_comments(TextReader& text) {
    while (text.skip_blanks() && starts_comment(text.peek()[0])) text.skip_line();
    return !text.peek().empty();
}

void parse_fasta(TextReader& text, SequenceBuilder& builder) {
    do {
        text.consume(1);
        read_header(text, builder);
    } while (read_residues(text, builder));
}

void parse_bare(TextReader& text, SequenceBuilder& builder) {
    builder.begin_record("");
    if (read_residues(text, builder)) {
        text.refuse("there is text before this first header; remove it, or give it a header of its own");
    }
    if (builder.total_length() == 0) text.refuse("the file holds no sequence");
}

// A quality line may start with any character, so only its length tells where a record ends.
void parse_fastq(TextReader& text, SequenceBuilder& builder) {
    while (skip_comments(text)) {
        if (text.peek()[0] != '@') text.refuse("a FASTQ record must start with '@'; the file is truncated or corrupt");
        text.consume(1);
        read_header(text, builder);
        std::uint64_t length = 0;
        while (text.skip_blanks() && text.peek()[0] != '+') length += read_residue_line(text, builder);
        if (text.peek().empty()) text.refuse("truncated: the last FASTQ record has no quality scores");
        text.skip_line();
        std::uint64_t scores = 0;
        while (scores < length && !text.peek().empty()) {
            text.read_line([&](std::string_view piece) {
                scores += count_visible(piece);
                if (scores > length)
                    text.refuse("truncated or corrupt: a FASTQ record's quality scores do not match its length");
            });
        }
        if (scores < length) text.refuse("truncated: the last FASTQ record has fewer quality scores than symbols");
    }
}

void parse_genbank(TextReader& text, SequenceBuilder& builder) {
    while (!text.peek().empty() && !at_keyword(text, "LOCUS")) text.skip_line();
    do {
        if (!at_keyword(text, "LOCUS"))
            text.refuse("a GenBank record must start with LOCUS; the file is truncated or corrupt");
        text.consume(std::string_view("LOCUS").size());
        read_header(text, builder);
        read_genbank_record(text, builder);
    } while (skip_comments(text));
}

}  // namespace lcsk::io
