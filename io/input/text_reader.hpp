// The one text layer under sequences, lists, pair tables and manifests. Whatever the file's compression,
// encoding and line ends, its readers see UTF-8 with '\n'.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "io/input/input_file.hpp"

namespace lcsk::io {

class TextReader {
public:
    // Told the size of the text so far whenever more arrives, so that it can throw at a limit.
    using SizeCheck = std::function<void(std::uint64_t text_bytes)>;

    // Throws InputError for a file that is not text, saying what it is. `memory_bytes` bounds decompression.
    TextReader(InputFile& file, std::uint64_t memory_bytes, SizeCheck check_size);

    // As those of Stream.
    std::string_view peek(std::size_t least = 1) {
        if (ahead_.size() < least) refill(least);
        return ahead_;
    }
    void consume(std::size_t count) { ahead_.remove_prefix(count); }

    // Skips blanks and empty lines. Returns false at the end.
    bool skip_blanks();
    void skip_line();

    // Hands the rest of the line to `take` in one or more pieces, and moves to the next line.
    template <class Take>
    void read_line(Take take) {
        for (bool ended = false; !ended && !peek().empty();) {
            const std::string_view piece = ahead_.substr(0, ahead_.find('\n'));
            ended = piece.size() < ahead_.size();
            take(piece);
            consume(piece.size() + (ended ? 1 : 0));
        }
    }

    // Lines are counted from 1.
    std::uint64_t line_number();
    // Throws InputError, with the file's name and the line in front. Damage to a compressed file first shows as
    // nonsense in its text, so this reads on to the checksum, and reports that instead if it is wrong.
    [[noreturn]] void refuse(std::string_view cause);

private:
    void refill(std::size_t least);

    Stream stream_;
    SizeCheck check_size_;
    bool compressed_ = false;
    std::string_view ahead_;
    const char* window_ = nullptr;   // `ahead_` began here at the last refill.
    const char* counted_ = nullptr;  // Lines are counted only on demand, and have been up to here.
    std::uint64_t line_number_ = 1;
    std::uint64_t bytes_before_window_ = 0;
};

// Refuses a text of more than `max_bytes`. `what` says what it should be, as in "a manifest".
TextReader::SizeCheck size_limit(const InputFile& file, std::uint64_t max_bytes, std::string_view what);

// The whole file, under size_limit.
std::string read_text(InputFile& file, std::uint64_t max_bytes, std::string_view what);

// Such as "512 MiB".
std::string describe_bytes(std::uint64_t bytes);

}  // namespace lcsk::io
