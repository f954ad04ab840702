#include "io/input/parsers.hpp"

#include "io/input/sequence_lines.hpp"

namespace lcsk::io {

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

}  // namespace lcsk::io
