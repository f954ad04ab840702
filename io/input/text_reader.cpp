#include "io/input/text_reader.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <cstring>

#include "io/base/text.hpp"
#include "io/input/decompress.hpp"
#include "io/input/formats.hpp"
#include "io/input/text_kernels.hpp"

namespace lcsk::io {
namespace {

using namespace std::string_view_literals;

class WideText final : public ByteSource {
public:
    WideText(Stream input, const char* encoding)
        : input_(std::move(input)), encoding_(encoding), converter_(iconv_open("UTF-8", encoding)) {
        if (reinterpret_cast<std::intptr_t>(converter_) != -1) return;
        input_.file().refuse(fmt::format("this system cannot read {} text; save it as UTF-8", encoding));
    }
    WideText(const WideText&) = delete;
    WideText& operator=(const WideText&) = delete;
    ~WideText() override { iconv_close(converter_); }

    std::size_t read(std::span<char> into) override {
        const std::string_view ahead = input_.peek(4);
        if (ahead.empty()) return 0;
        char* in = const_cast<char*>(ahead.data());
        char* out = into.data();
        std::size_t in_left = ahead.size();
        std::size_t out_left = into.size();
        iconv(converter_, &in, &in_left, &out, &out_left);
        if (in_left == ahead.size()) input_.file().refuse(fmt::format("truncated or corrupt {} text", encoding_));
        input_.consume(ahead.size() - in_left);
        return into.size() - out_left;
    }

private:
    Stream input_;
    const char* encoding_;
    iconv_t converter_;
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

// Converts UTF-16 and UTF-32, and drops the byte-order mark.
Stream as_utf8(Stream stream) {
    InputFile& file = stream.file();
    if (const char* encoding = wide_encoding(stream.peek(8))) {
        stream = Stream(file, std::make_unique<WideText>(std::move(stream), encoding));
    }
    if (stream.peek(byte_order_mark.size()).starts_with(byte_order_mark)) stream.consume(byte_order_mark.size());
    return stream;
}

// Turns CRLF and CR into LF, in place. Text without CR is only searched, never moved.
class UnixLineEnds final : public ByteSource {
public:
    explicit UnixLineEnds(Stream input) : input_(std::move(input)) {}

    std::size_t read(std::span<char> into) override {
        for (;;) {
            const std::size_t count = input_.read(into);
            if (count == 0) return 0;
            if (const std::size_t kept = convert(into.first(count))) return kept;
        }
    }

private:
    std::size_t convert(std::span<char> text) {
        char* out = text.data();
        for (std::string_view rest(text.data(), text.size()); !rest.empty();) {
            if (std::exchange(after_return_, false) && rest[0] == '\n') rest.remove_prefix(1);
            const std::size_t length = std::min(rest.find('\r'), rest.size());
            if (out != rest.data()) std::memmove(out, rest.data(), length);
            out += length;
            after_return_ = length < rest.size();
            if (after_return_) *out++ = '\n';
            rest.remove_prefix(length + (after_return_ ? 1 : 0));
        }
        return out - text.data();
    }

    Stream input_;
    bool after_return_ = false;
};

// Damage in a file that expands without end is not worth waiting for.
void read_to_end(Stream& stream) {
    constexpr std::uint64_t max_bytes = std::uint64_t{1} << 30;
    for (std::uint64_t seen = 0; seen < max_bytes && !stream.peek().empty();) {
        const std::size_t count = stream.peek().size();
        stream.consume(count);
        seen += count;
    }
}

}  // namespace

TextReader::TextReader(InputFile& file, std::uint64_t memory_bytes, SizeCheck check_size)
    : stream_(file), check_size_(std::move(check_size)) {
    compressed_ = compression_of(stream_.peek(Stream::max_look_ahead)) != Compression::none;
    stream_ = as_utf8(decompressed(std::move(stream_), memory_bytes));
    const std::string_view head = stream_.peek(Stream::max_look_ahead).substr(0, Stream::max_look_ahead);
    if (const auto reason = why_not_text(head)) {
        if (compressed_) read_to_end(stream_);
        file.refuse(*reason);
    }
    stream_ = Stream(file, std::make_unique<UnixLineEnds>(std::move(stream_)));
}

void TextReader::refill(std::size_t least) {
    line_number();
    const std::size_t used = ahead_.data() - window_;
    bytes_before_window_ += used;
    stream_.consume(used);
    // Nothing may point into the old buffer if the stream throws.
    ahead_ = {};
    window_ = counted_ = nullptr;
    ahead_ = stream_.peek(least);
    window_ = counted_ = ahead_.data();
    check_size_(bytes_before_window_ + ahead_.size());
}

bool TextReader::skip_blanks() {
    while (const std::size_t bytes = leading_blank_bytes(peek(byte_order_mark.size()))) consume(bytes);
    return !ahead_.empty();
}

void TextReader::skip_line() {
    read_line([](std::string_view /*piece*/) {});
}

std::uint64_t TextReader::line_number() {
    line_number_ += count_newlines({counted_, static_cast<std::size_t>(ahead_.data() - counted_)});
    counted_ = ahead_.data();
    return line_number_;
}

void TextReader::refuse(std::string_view cause) {
    const std::string message = fmt::format("{}:{}: {}", stream_.file().name(), line_number(), cause);
    if (compressed_) read_to_end(stream_);
    throw InputError(message);
}

TextReader::SizeCheck size_limit(const InputFile& file, std::uint64_t max_bytes, std::string_view what) {
    return [&file, max_bytes, what](std::uint64_t bytes) {
        if (bytes <= max_bytes) return;
        throw LimitError(
            fmt::format("{}: larger than {}, the limit for {}", file.name(), describe_bytes(max_bytes), what));
    };
}

std::string read_text(InputFile& file, std::uint64_t max_bytes, std::string_view what) {
    TextReader reader(file, max_bytes, size_limit(file, max_bytes, what));
    std::string text;
    for (std::string_view ahead = reader.peek(); !ahead.empty(); ahead = reader.peek()) {
        const std::string_view clean = ahead.substr(0, ahead.find('\0'));
        text += clean;
        reader.consume(clean.size());
        if (clean.size() < ahead.size()) reader.refuse("a zero byte in the text; the file is corrupt");
    }
    return text;
}

std::string describe_bytes(std::uint64_t bytes) {
    const double mebibytes = static_cast<double>(bytes) / (1 << 20);
    return mebibytes < 1000 ? fmt::format("{:.3g} MiB", mebibytes) : fmt::format("{:.3g} GiB", mebibytes / 1024);
}

}  // namespace lcsk::io
