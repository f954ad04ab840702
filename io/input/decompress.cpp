#include "io/input/decompress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/input/decoder.hpp"

namespace lcsk::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t magic_bytes = 10;
// A web server may compress a compressed file once more. Some files decompress to themselves, so there is a limit.
constexpr int max_layers = 3;

constexpr std::array compression_names{"plain"sv, "gzip"sv, "xz"sv, "bzip2"sv, "zstd"sv};

std::unique_ptr<Decoder> make_decoder(Compression compression, Stream input, std::uint64_t memory_bytes) {
    if (compression == Compression::gzip) return make_gzip_decoder(std::move(input));
    if (compression == Compression::xz) return make_xz_decoder(std::move(input), memory_bytes);
    if (compression == Compression::bzip2) return make_bzip2_decoder(std::move(input));
    return make_zstd_decoder(std::move(input), memory_bytes);
}

}  // namespace

Compression compression_of(std::string_view head) {
    if (head.starts_with("\x1F\x8B")) return Compression::gzip;
    if (head.starts_with("\xFD\x37zXZ")) return Compression::xz;
    if (head.starts_with("BZh") && head.size() > 3 && head[3] >= '1' && head[3] <= '9') return Compression::bzip2;
    // pzstd starts with a skippable frame.
    const bool skippable = !head.empty() && (head[0] & 0xF0) == 0x50 && head.substr(1).starts_with("\x2A\x4D\x18");
    return skippable || head.starts_with("\x28\xB5\x2F\xFD") ? Compression::zstd : Compression::none;
}

Stream decompressed(Stream stream, std::uint64_t memory_bytes) {
    InputFile& file = stream.file();
    for (int layer = 0;; ++layer) {
        const Compression compression = compression_of(stream.peek(magic_bytes));
        if (compression == Compression::none) return stream;
        if (layer == max_layers) file.refuse(fmt::format("compressed more than {} times over", max_layers));
        stream = Stream(file, make_decoder(compression, std::move(stream), memory_bytes));
    }
}

std::uint64_t likely_decompressed_bytes(InputFile& file) {
    constexpr std::uint64_t usual_ratio = 5;  // DNA shrinks to a quarter at best, unless it repeats.
    const std::uint64_t size = file.size().value_or(0);
    std::array<char, magic_bytes> bytes{};
    if (size <= Stream::max_look_ahead) return size;
    const Compression compression = compression_of({bytes.data(), file.read_at(0, bytes)});
    if (compression == Compression::none) return size;

    // A gzip file ends with the size of its last member, which is most often its only one.
    std::uint64_t stated = 0;
    if (compression == Compression::gzip && file.read_at(size - 4, bytes) == 4) {
        for (int place = 3; place >= 0; --place) stated = stated << 8 | static_cast<unsigned char>(bytes[place]);
    }
    return stated > 2 * size && stated < 2 * usual_ratio * size ? stated : usual_ratio * size;
}

std::size_t Decoder::read(std::span<char> into) {
    std::size_t filled = 0;
    while (filled < into.size() && (in_member_ || find_member())) {
        const std::string_view from = input_.peek();
        const Step step = decode(from, into.subspan(filled));
        input_.consume(step.consumed);
        filled += step.produced;
        in_member_ = !step.member_ended;
        // Most of the libraries report no error when the data just stops.
        if (in_member_ && step.consumed == 0 && step.produced == 0) cut_short();
    }
    return filled;
}

bool Decoder::find_member() {
    std::uint64_t zeros = 0;
    for (std::string_view ahead = input_.peek(); ahead.starts_with('\0'); ahead = input_.peek()) {
        const std::size_t count = std::min(ahead.find_first_not_of('\0'), ahead.size());
        input_.consume(count);
        zeros += count;
    }
    const std::string_view head = input_.peek(magic_bytes);
    // Tapes pad the end of a file with zeros.
    if (head.empty()) {
        end_file();
        return false;
    }
    // xz allows zeros between its members, in fours. Fewer than the smallest member has cannot stand for a lost one.
    constexpr std::uint64_t smallest_xz_member_bytes = 32;
    const bool is_padding = compression_ == Compression::xz && zeros % 4 == 0 && zeros < smallest_xz_member_bytes;
    if (zeros > 0 && !is_padding) damaged(fmt::format("{} zero bytes stand between two of its members", zeros));
    if (compression_of(head) != compression_) damaged("other data follows it");
    begin_member();
    in_member_ = true;
    return true;
}

void Decoder::damaged(std::string_view detail) const {
    throw DamageError(fmt::format("{}: truncated or corrupt {} data ({}); fetch or compress the file again",
                                  input_.file().name(), compression_names.at(static_cast<std::size_t>(compression_)),
                                  detail));
}

void Decoder::window_too_large() const {
    throw LimitError(
        fmt::format("{}: decompressing it takes more than `memory` allows, or it is corrupt", input_.file().name()));
}

}  // namespace lcsk::io
