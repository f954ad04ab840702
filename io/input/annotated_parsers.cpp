// Parses the formats that hold a sequence among its annotation, and checks the lengths that they state.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include "io/base/text.hpp"
#include "io/input/parsers.hpp"
#include "io/input/sequence_lines.hpp"

namespace lcsk::io {
namespace {

// GenBank and EMBL differ only in their keywords.
struct FlatFileFormat {
    std::string_view name;
    std::string_view record_keyword;
    std::string_view sequence_keyword;
    std::string_view contigs_keyword;
    std::string_view how_to_get_sequence;
};

constexpr FlatFileFormat genbank_format{"GenBank", "LOCUS", "ORIGIN", "CONTIG",
                                        "fetch it as \"GenBank (full)\" or as FASTA"};
constexpr FlatFileFormat embl_format{"EMBL", "ID", "SQ", "CO", "fetch it with its contigs expanded, or as FASTA"};

bool at_keyword(TextReader& text, std::string_view keyword) {
    const std::string_view ahead = text.peek(keyword.size() + 1);
    return ahead.starts_with(keyword) &&
           (ahead.size() == keyword.size() || leading_blank_bytes(ahead.substr(keyword.size())) > 0);
}

std::vector<std::string_view> peek_words(TextReader& text) {
    const std::string_view ahead = text.peek(Stream::max_look_ahead).substr(0, Stream::max_look_ahead);
    return words_of(ahead.substr(0, ahead.find('\n')));
}

// Returns 0 for a word that is no number.
std::uint64_t number_in(std::string_view word) {
    std::uint64_t number = 0;
    if (is_digits(word)) std::from_chars(word.data(), word.data() + word.size(), number);
    return number;
}

// Returns the number before "bp" or "aa" on this line, or 0. The second word is never taken: Prokka runs a long name
// and the length together there.
std::uint64_t peek_stated_length(TextReader& text) {
    const std::vector<std::string_view> words = peek_words(text);
    for (std::size_t index = 3; index < words.size(); ++index) {
        const std::string unit = lower_case(words[index].substr(0, words[index].find_first_of(".;")));
        if (unit == "bp" || unit == "aa") return number_in(words[index - 1]);
    }
    return 0;
}

// Reads from a record's first keyword to after its "//".
void read_flat_record(TextReader& text, SequenceBuilder& builder, const FlatFileFormat& format) {
    const std::uint64_t stated_at_start = peek_stated_length(text);
    text.consume(format.record_keyword.size());
    read_header(text, builder, &format == &embl_format ? ";" : "", true);

    std::uint64_t stated_at_sequence = 0;
    std::uint64_t gaps = 0;
    bool in_sequence = false;
    bool refers_to_contigs = false;
    const std::uint64_t length_before = builder.total_length();
    for (; !text.peek(2).starts_with("//"); text.skip_line()) {
        if (text.peek().empty() || at_keyword(text, format.record_keyword)) {
            text.refuse(fmt::format("truncated: the {} record ends without its \"//\"", format.name));
        }
        if (in_sequence) {
            read_sequence_line(text, builder, &gaps);
        } else {
            in_sequence = at_keyword(text, format.sequence_keyword);
            if (in_sequence && &format == &embl_format) stated_at_sequence = peek_stated_length(text);
            refers_to_contigs = refers_to_contigs || at_keyword(text, format.contigs_keyword);
        }
    }
    const std::uint64_t length = builder.total_length() - length_before;
    if (!in_sequence || (refers_to_contigs && length == 0)) {
        text.refuse(fmt::format("the {} record is without its sequence ({}); {}", format.name, format.sequence_keyword,
                                format.how_to_get_sequence));
    }
    for (const std::uint64_t stated : {stated_at_start, stated_at_sequence}) {
        if (stated == 0 || stated == length || stated == length + gaps) continue;
        text.refuse(
            fmt::format("truncated or corrupt: the {} record that ends here states a length of {}, but holds {} "
                        "symbols; fetch the file again, or correct the length if you edited the sequence",
                        format.name, stated, length));
    }
    text.consume(2);
}

void parse_flat_file(TextReader& text, SequenceBuilder& builder, const FlatFileFormat& format) {
    while (!text.peek().empty() && !at_keyword(text, format.record_keyword)) text.skip_line();
    do {
        if (!at_keyword(text, format.record_keyword)) {
            text.refuse(fmt::format("each {} record must start with {}; the file is truncated or corrupt", format.name,
                                    format.record_keyword));
        }
        read_flat_record(text, builder, format);
    } while (skip_comments(text));
}

// GFF3 writes the awkward characters of a name as %XX.
std::string without_escapes(std::string_view name) {
    std::string plain;
    for (std::size_t index = 0; index < name.size(); ++index) {
        unsigned code = static_cast<unsigned char>(name[index]);
        if (name[index] == '%' && index + 2 < name.size()) {
            const char* digits = name.data() + index + 1;
            unsigned escaped = 0;
            if (std::from_chars(digits, digits + 2, escaped, 16).ptr == digits + 2) {
                code = escaped;
                index += 2;
            }
        }
        plain += static_cast<char>(code);
    }
    return valid_utf8(plain);
}

// A region may cover part of its sequence, so only a sequence that is too short shows damage. Where no region has a
// record's name, the two parts of the file name their sequences differently, and nothing can be checked.
void check_regions(TextReader& text, const SequenceEnds& ends, const std::vector<InputRecord>& records) {
    std::map<std::string_view, std::uint64_t> lengths;
    for (const InputRecord& record : records) lengths.emplace(record.name, record.length);
    if (std::ranges::none_of(ends, [&](const auto& end) { return lengths.contains(end.first); })) return;
    for (const auto& [name, end] : ends) {
        const auto found = lengths.find(name);
        const std::uint64_t length = found == lengths.end() ? 0 : found->second;
        if (length >= end) continue;
        text.refuse(
            fmt::format("truncated or corrupt: ##sequence-region gives {} a length of {}, but the file holds {}",
                        printable(name), end, length == 0 ? "none of it" : std::to_string(length)));
    }
}

}  // namespace

void parse_genbank(TextReader& text, SequenceBuilder& builder) {
    parse_flat_file(text, builder, genbank_format);
}

void parse_embl(TextReader& text, SequenceBuilder& builder) {
    parse_flat_file(text, builder, embl_format);
}

// The specification lets a line that starts with '>' stand for ##FASTA.
std::optional<SequenceEnds> skip_gff_annotation(TextReader& text) {
    SequenceEnds ends;
    for (; text.skip_blanks() && text.peek()[0] != '>'; text.skip_line()) {
        if (at_keyword(text, "##FASTA")) {
            if (skip_comments(text) && text.peek()[0] != '>')
                text.refuse("the sequence after ##FASTA lacks its header");
            break;
        }
        if (!at_keyword(text, "##sequence-region")) continue;
        const std::vector<std::string_view> words = peek_words(text);
        if (words.size() == 4) ends.emplace(without_escapes(words[1]), number_in(words[3]));
    }
    return text.peek().empty() ? std::nullopt : std::optional(std::move(ends));
}

std::vector<InputRecord> parse_gff(TextReader& text, SequenceBuilder& builder) {
    const std::optional<SequenceEnds> ends = skip_gff_annotation(text);
    if (!ends) text.refuse("a GFF file without its sequence (##FASTA); give the FASTA file that it annotates");
    parse_fasta(text, builder);
    std::vector<InputRecord> records = builder.finish();
    check_regions(text, *ends, records);
    return records;
}

}  // namespace lcsk::io
