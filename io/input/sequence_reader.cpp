#include "io/input/sequence_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include "io/base/text.hpp"
#include "io/input/decompress.hpp"
#include "io/input/sequence_builder.hpp"
#include "io/input/text_kernels.hpp"
#include "io/input/text_reader.hpp"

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

bool starts_comment(char character) {
    return character == ';' || character == '#';
}

// Skips blanks, empty lines, and lines that start with ';' or '#'. Returns false at the end.
bool skip_comments(TextReader& text) {
    while (text.skip_blanks() && starts_comment(text.peek()[0])) text.skip_line();
    return !text.peek().empty();
}

// Begins a record named after the next word, which any of `name_ends` also ends, and skips the rest of the line.
// In GenBank and EMBL that rest describes nothing, so there the name alone is kept as the header.
void read_header(TextReader& text, SequenceBuilder& builder, std::string_view name_ends = "",
                 bool is_flat_file = false) {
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

// Reads sequence lines up to the end or a '>', and returns true for the latter. That need not start a line, since `cat`
// joins a file without a last newline to the next.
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

// Counts the characters that are not blanks.
std::size_t count_visible(std::string_view piece) {
    unsigned count = 0;
    for (const unsigned char character : piece) count += character > ' ' ? 1 : 0;
    return count;
}

// Reads one line of symbols up to its newline, and returns its length without blanks. Each '-' is counted in `gaps`.
std::uint64_t read_sequence_line(TextReader& text, SequenceBuilder& builder, std::uint64_t* gaps = nullptr) {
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

// Each parser starts at the first line that is neither blank nor a comment, and reads to the end.
void parse_fasta(TextReader& text, SequenceBuilder& builder) {
    do {
        text.consume(1);
        read_header(text, builder);
    } while (read_sequence_lines(text, builder));
}

void parse_bare(TextReader& text, SequenceBuilder& builder) {
    builder.begin_record("");
    if (read_sequence_lines(text, builder)) {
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
        while (text.skip_blanks() && text.peek()[0] != '+') length += read_sequence_line(text, builder);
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

// 0 for a word that is no number.
std::uint64_t number_in(std::string_view word) {
    std::uint64_t number = 0;
    if (is_digits(word)) std::from_chars(word.data(), word.data() + word.size(), number);
    return number;
}

// The number before "bp" or "aa" on this line, or 0. The second word is never taken: Prokka runs a long name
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

// The last position that the annotation gives, by the sequence's name.
using SequenceEnds = std::map<std::string, std::uint64_t>;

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

// Moves to the first sequence, if there is one. The specification lets a line that starts with '>' stand for ##FASTA.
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

std::string_view head_of(TextReader& text) {
    constexpr std::size_t head_bytes = 2048;
    return text.peek(head_bytes).substr(0, head_bytes);
}

SequenceFormat recognise(InputFile& file, TextReader& text, Alphabet alphabet) {
    text.skip_blanks();
    if (const auto reason = why_not_known_format(head_of(text))) text.refuse(*reason);
    for (; text.skip_blanks() && starts_comment(text.peek()[0]); text.skip_line()) {
        if (starts_like_gff(head_of(text))) return SequenceFormat::gff;
    }
    if (text.peek().empty()) file.refuse("the file is empty");
    const SequenceFormat format = format_of(head_of(text));
    if (format == SequenceFormat::bare) {
        if (const auto reason = why_not_bare_sequence(head_of(text), alphabet)) text.refuse(*reason);
    }
    return format;
}

std::vector<InputRecord> parse_bytes(InputFile& file, SequenceBuilder& builder) {
    Stream stream(file);
    if (stream.peek().empty()) file.refuse("the file is empty");
    builder.begin_record("");
    while (!stream.peek().empty()) stream.consume(builder.append(stream.peek()));
    return builder.finish();
}

std::vector<InputRecord> parse(InputFile& file, const ReadOptions& options, SequenceBuilder& builder) {
    if (options.alphabet == Alphabet::bytes) return parse_bytes(file, builder);
    TextReader text(file, options.memory_bytes, [&](std::uint64_t bytes) { builder.check_text_bytes(bytes); });
    const SequenceFormat format = recognise(file, text, options.alphabet);
    if (options.on_format) options.on_format(format);
    if (format == SequenceFormat::gff) return parse_gff(text, builder);
    if (format == SequenceFormat::fasta) parse_fasta(text, builder);
    if (format == SequenceFormat::fastq) parse_fastq(text, builder);
    if (format == SequenceFormat::genbank) parse_flat_file(text, builder, genbank_format);
    if (format == SequenceFormat::embl) parse_flat_file(text, builder, embl_format);
    if (format == SequenceFormat::bare) parse_bare(text, builder);
    return builder.finish();
}

// Room for the text that may follow the last symbol in a reader's buffer.
constexpr std::uint64_t spare_bytes = std::uint64_t{256} << 10;

// A sequence has grown long. Where the part of the file read so far shows that the whole will fit, go on. Otherwise
// measure it in a pass of its own, which finds a sequence past the limits without holding it.
void plan_long_sequence(InputFile& file, const ReadOptions& options, SequenceBuilder& builder) {
    if (file.size()) {
        const double whole =
            static_cast<double>(*file.size()) / static_cast<double>(std::max<std::uint64_t>(file.position(), 1));
        const double likely = 1.1 * whole * static_cast<double>(builder.total_length());
        // A decompressor that has read a small file whole says nothing by its position.
        const bool position_is_reliable = file.position() >= builder.total_length() / 16;
        if (position_is_reliable && likely < static_cast<double>(builder.allowed_length())) {
            if (!options.split_records) builder.expect(static_cast<std::uint64_t>(likely));
            return;
        }
    }
    SequenceBuilder measurer(file.name(), options, nullptr);
    parse(file, options, measurer);
    builder.expect(measurer.longest_length() + spare_bytes);
}

}  // namespace

std::vector<InputRecord> read_sequences(InputFile& file, const ReadOptions& options, const SequenceSink& sink) {
    SequenceBuilder builder(file.name(), options, sink);
    if (!options.split_records) {
        const std::uint64_t likely =
            options.alphabet == Alphabet::bytes ? file.size().value_or(0) : likely_decompressed_bytes(file);
        builder.expect(options.known_length > likely ? options.known_length + spare_bytes : likely);
    }
    if (options.known_length == 0) builder.on_long_sequence([&] { plan_long_sequence(file, options, builder); });
    return parse(file, options, builder);
}

std::vector<InputRecord> read_held(const HeldRecords& records, const std::string& name, const ReadOptions& options,
                                   const SequenceSink& sink) {
    SequenceBuilder builder(name, options, sink);
    std::uint64_t length = 0;
    for (const HeldRecord& record : records) length += record.symbols.size();
    if (!options.split_records) builder.expect(length);
    for (const HeldRecord& record : records) {
        builder.begin_record(record.name);
        for (std::string_view text = record.symbols; !(text = text.substr(builder.append(text))).empty();) {
            if (leading_blank_bytes(text) == 0) {
                throw InputError(
                    fmt::format("{}: a character that cannot be part of a sequence, at \"{}\"; for any text, set "
                                "alphabet = \"bytes\"",
                                name, printable(text.substr(0, 20))));
            }
            text.remove_prefix(leading_blank_bytes(text));
        }
    }
    return builder.finish();
}

std::vector<std::uint64_t> find_fasta_records(InputFile& file, std::uint64_t begin, std::uint64_t end) {
    std::vector<std::uint64_t> starts;
    std::vector<char> buffer(std::size_t{64} << 10);
    char before = '\n';
    if (begin > 0) file.read_at(begin - 1, {&before, 1});
    for (std::uint64_t offset = begin; offset < end || !starts.empty();) {
        file.stop().check();
        const std::string_view text(buffer.data(), file.read_at(offset, buffer));
        if (text.empty() && !starts.empty()) starts.push_back(offset);
        if (text.empty()) break;
        for (std::size_t at = text.find('>'); at != text.npos; at = text.find('>', at + 1)) {
            if ((at == 0 ? before : text[at - 1]) != '\n') continue;
            if (offset + at < end || !starts.empty()) starts.push_back(offset + at);
            if (offset + at >= end) return starts;
        }
        before = text.back();
        offset += text.size();
    }
    return starts;
}

engine::Sequence read_fasta_record(std::string_view text, Alphabet alphabet) {
    take_line(text);
    engine::Buffer<engine::Symbol> symbols(text.size());
    std::size_t length = 0;
    while (!text.empty()) {
        const EncodeCounts encoded = encode_symbols(alphabet, text, symbols.data() + length);
        length += encoded.symbols;
        text.remove_prefix(encoded.characters);
        if (text.substr(0, 1).find_first_of("\r.~") != 0) break;
        text.remove_prefix(1);
    }
    symbols.resize(length);
    return {alphabet, std::move(symbols)};
}

bool may_hold_sequences(InputFile& file, Alphabet alphabet) {
    std::uint64_t max_text_bytes = 1 << 20;
    try {
        TextReader text(file, UINT64_MAX, [&](std::uint64_t bytes) {
            if (bytes > max_text_bytes) file.refuse("no sequence near its start");
        });
        const SequenceFormat format = recognise(file, text, alphabet);
        if (format == SequenceFormat::gff) {
            max_text_bytes = max_text_bytes_without_symbols;
            return alphabet == Alphabet::dna && skip_gff_annotation(text);
        }
        if (format == SequenceFormat::embl) return has_embl_lines(head_of(text));
        if (format != SequenceFormat::bare) return true;
        const std::string_view head = head_of(text);
        const std::string_view letters =
            alphabet == Alphabet::dna ? "ACGTUNRYKMSWacgtun\n" : "ACDEFGHIKLMNPQRSTVWYX*\n";
        return head.find_first_not_of(letters) == head.npos;
    } catch (const DamageError&) {
        return true;
    } catch (const InputError&) {
        return false;
    }
}

}  // namespace lcsk::io
