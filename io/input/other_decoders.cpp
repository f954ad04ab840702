// Decodes xz, bzip2 and zstd, each through its own library.
#include <bzlib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <bit>
#include <new>

#include "io/input/decoder.hpp"

namespace lcsk::io {
namespace {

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

}  // namespace

std::unique_ptr<Decoder> make_xz_decoder(Stream input, std::uint64_t memory_bytes) {
    return std::make_unique<XzDecoder>(std::move(input), memory_bytes);
}

std::unique_ptr<Decoder> make_bzip2_decoder(Stream input) {
    return std::make_unique<Bzip2Decoder>(std::move(input));
}

std::unique_ptr<Decoder> make_zstd_decoder(Stream input, std::uint64_t memory_bytes) {
    return std::make_unique<ZstdDecoder>(std::move(input), memory_bytes);
}

}  // namespace lcsk::io
