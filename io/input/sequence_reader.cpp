#include "io/input/sequence_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/text.hpp"
#include "io/input/decompress.hpp"
#include "io/input/formats.hpp"
#include "io/input/parsers.hpp"
#include "io/input/sequence_lines.hpp"

namespace lcsk::io {
namespace {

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
    switch (format) {
        case SequenceFormat::fasta:
            parse_fasta(text, builder);
            break;
        case SequenceFormat::fastq:
            parse_fastq(text, builder);
            break;
        case SequenceFormat::genbank:
            parse_genbank(text, builder);
            break;
        case SequenceFormat::embl:
            parse_embl(text, builder);
            break;
        case SequenceFormat::gff:
            return parse_gff(text, builder);
        case SequenceFormat::bare:
            parse_bare(text, builder);
            break;
    }
    return builder.finish();
}

// This leaves room for the text that may follow the last symbol in a reader's buffer.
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
