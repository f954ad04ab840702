#include "io/input/decompress.hpp"

#include <bzlib.h>
#include <fmt/format.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <bit>
#include <new>

namespace lcsk::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t magic_bytes = 10;
// A web server may compress a compressed file once more. Some files decompress to themselves, so there is a limit.
constexpr int max_layers = 3;

constexpr std::array compression_names{"plain"sv, "gzip"sv, "xz"sv, "bzip2"sv, "zstd"sv};

// The four decompressors share the walk over a file's members, and the checks that their libraries leave out.
class Decoder : public ByteSource {
public:
    Decoder(Stream input, Compression compression) : input_(std::move(input)), compression_(compression) {}
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;

    std::size_t read(std::span<char> into) final {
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

protected:
    struct Step {
        std::size_t consumed;
        std::size_t produced;
        bool member_ended;
    };

    virtual void begin_member() = 0;
    // `from` is empty at the end of the file, so that the library can hand over what it still holds.
    virtual Step decode(std::string_view from, std::span<char> into) = 0;
    virtual void end_file() {}

    Stream& input() { return input_; }

    [[noreturn]] void damaged(std::string_view detail) const {
        throw DamageError(fmt::format("{}: truncated or corrupt {} data ({}); fetch or compress the file again",
                                      input_.file().name(),
                                      compression_names.at(static_cast<std::size_t>(compression_)), detail));
    }

    [[noreturn]] void cut_short() const { damaged("it ends too soon"); }

    [[noreturn]] void window_too_large() const {
        throw LimitError(fmt::format("{}: decompressing it takes more than `memory` allows, or it is corrupt",
                                     input_.file().name()));
    }

private:
    bool find_member() {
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
        // xz allows zeros between its members, in fours. Fewer than the smallest member has cannot stand for a lost
        // one.
        constexpr std::uint64_t smallest_xz_member_bytes = 32;
        const bool is_padding = compression_ == Compression::xz && zeros % 4 == 0 && zeros < smallest_xz_member_bytes;
        if (zeros > 0 && !is_padding) damaged(fmt::format("{} zero bytes stand between two of its members", zeros));
        if (compression_of(head) != compression_) damaged("other data follows it");
        begin_member();
        in_member_ = true;
        return true;
    }

    Stream input_;
    Compression compression_;
    bool in_member_ = false;
};

// gzip (RFC 1952) and bgzip, through ISA-L. The header is read here, since only it tells the two apart.
class GzipDecoder final : public Decoder {
public:
    explicit GzipDecoder(Stream input) : Decoder(std::move(input), Compression::gzip) {}

private:
    enum Flag : unsigned { header_crc = 2, extra = 4, file_name = 8, comment = 16, reserved = 0xE0 };

    void begin_member() override {
        const bool bgzip = read_header();
        if (!bgzip) end_file();
        in_bgzip_block_ = bgzip;
        lacks_end_block_ = false;
        isal_inflate_init(&state_);
        state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
    }

    Step decode(std::string_view from, std::span<char> into) override {
        state_.next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(from.data()));
        state_.avail_in = from.size();
        state_.next_out = reinterpret_cast<std::uint8_t*>(into.data());
        state_.avail_out = into.size();
        const int status = isal_inflate(&state_);
        if (status == ISAL_INCORRECT_CHECKSUM) damaged("its checksum is wrong");
        if (status != ISAL_DECOMP_OK) damaged("it cannot be decoded");
        const std::size_t produced = into.size() - state_.avail_out;
        if (in_bgzip_block_ && produced > 0) lacks_end_block_ = true;
        return {from.size() - state_.avail_in, produced, state_.block_state == ISAL_BLOCK_FINISH};
    }

    // bgzip ends with an empty block, and a file cut between two blocks shows in no other way.
    void end_file() override {
        if (lacks_end_block_) damaged("bgzip's end block is missing");
    }

    // Returns whether the member is a bgzip block.
    bool read_header() {
        constexpr unsigned deflate = 8;
        header_crc_ = 0;
        skip(2);
        const unsigned method = next_byte();
        const unsigned flags = next_byte();
        if (method != deflate || (flags & reserved) != 0) damaged("a header is wrong");
        skip(6);
        bool bgzip = false;
        if ((flags & extra) != 0) {
            const unsigned length = next_two_bytes();
            bgzip = length >= 6 && input().peek(2).starts_with("BC");
            skip(length);
        }
        if ((flags & file_name) != 0) skip_string();
        if ((flags & comment) != 0) skip_string();
        const unsigned expected_crc = header_crc_ & 0xFFFF;
        if ((flags & header_crc) != 0 && next_two_bytes() != expected_crc) damaged("a header's checksum is wrong");
        return bgzip;
    }

    unsigned next_byte() {
        const std::string_view ahead = input().peek();
        if (ahead.empty()) cut_short();
        const auto byte = static_cast<unsigned char>(ahead[0]);
        input().consume(1);
        header_crc_ = crc32_gzip_refl(header_crc_, &byte, 1);
        return byte;
    }

    unsigned next_two_bytes() {
        const unsigned low = next_byte();
        return low | next_byte() << 8;
    }

    void skip(unsigned count) {
        while (count-- > 0) next_byte();
    }

    void skip_string() {
        for (unsigned length = 0; next_byte() != 0; ++length) {
            if (length > 0xFFFF) damaged("a header is wrong");
        }
    }

    inflate_state state_;  // Large, and so left unset until a member begins.
    std::uint32_t header_crc_ = 0;
    bool in_bgzip_block_ = false;
    bool lacks_end_block_ = false;
};

// A window takes memory only as it fills, so those of the usual compression levels are always let through.
constexpr std::uint64_t usual_window_bytes = std::uint64_t{128} << 20;

class XzDecoder final : public Decoder {
public:
    XzDecoder(Stream input, std::uint64_t memory_bytes)
        : Decoder(std::move(input), Compression::xz), window_bytes_(std::max(memory_bytes, usual_window_bytes)) {}
    ~XzDecoder() override { lzma_end(&state_); }

private:
    void begin_member() override {
        if (lzma_stream_decoder(&state_, window_bytes_, 0) != LZMA_OK) throw std::bad_alloc();
    }

    Step decode(std::string_view from, std::span<char> into) override {
        state_.next_in = reinterpret_cast<const std::uint8_t*>(from.data());
        state_.avail_in = from.size();
        state_.next_out = reinterpret_cast<std::uint8_t*>(into.data());
        state_.avail_out = into.size();
        const lzma_ret status = lzma_code(&state_, LZMA_RUN);
        if (status == LZMA_MEMLIMIT_ERROR || status == LZMA_MEM_ERROR) window_too_large();
        if (status != LZMA_OK && status != LZMA_STREAM_END) damaged("it cannot be decoded, or its checksum is wrong");
        return {from.size() - state_.avail_in, into.size() - state_.avail_out, status == LZMA_STREAM_END};
    }

    std::uint64_t window_bytes_;
    lzma_stream state_{};
};

class Bzip2Decoder final : public Decoder {
public:
    explicit Bzip2Decoder(Stream input) : Decoder(std::move(input), Compression::bzip2) {}
    ~Bzip2Decoder() override { BZ2_bzDecompressEnd(&state_); }

private:
    void begin_member() override {
        BZ2_bzDecompressEnd(&state_);
        if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
    }

    Step decode(std::string_view from, std::span<char> into) override {
        state_.next_in = const_cast<char*>(from.data());
        state_.avail_in = from.size();
        state_.next_out = into.data();
        state_.avail_out = into.size();
        const int status = BZ2_bzDecompress(&state_);
        if (status == BZ_MEM_ERROR) throw std::bad_alloc();
        if (status != BZ_OK && status != BZ_STREAM_END) damaged("it cannot be decoded, or its checksum is wrong");
        return {from.size() - state_.avail_in, into.size() - state_.avail_out, status == BZ_STREAM_END};
    }

    bz_stream state_{};
};

class ZstdDecoder final : public Decoder {
public:
    ZstdDecoder(Stream input, std::uint64_t memory_bytes) : Decoder(std::move(input), Compression::zstd) {
        if (!state_) throw std::bad_alloc();
        // Genomes are often packed with --long, whose window is past the library's default.
        const int allowed_log = static_cast<int>(std::bit_width(std::max(memory_bytes, usual_window_bytes))) - 1;
        const int largest_log = ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound;
        ZSTD_DCtx_setParameter(state_.get(), ZSTD_d_windowLogMax, std::min(allowed_log, largest_log));
    }

private:
    void begin_member() override {}

    Step decode(std::string_view from, std::span<char> into) override {
        ZSTD_inBuffer in{from.data(), from.size(), 0};
        ZSTD_outBuffer out{into.data(), into.size(), 0};
        const std::size_t status = ZSTD_decompressStream(state_.get(), &out, &in);
        if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge) window_too_large();
        if (ZSTD_isError(status) != 0) damaged(ZSTD_getErrorName(status));
        return {in.pos, out.pos, status == 0};
    }

    std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> state_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
};

std::unique_ptr<Decoder> make_decoder(Compression compression, Stream input, std::uint64_t memory_bytes) {
    if (compression == Compression::gzip) return std::make_unique<GzipDecoder>(std::move(input));
    if (compression == Compression::xz) return std::make_unique<XzDecoder>(std::move(input), memory_bytes);
    if (compression == Compression::bzip2) return std::make_unique<Bzip2Decoder>(std::move(input));
    return std::make_unique<ZstdDecoder>(std::move(input), memory_bytes);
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

}  // namespace lcsk::io
