// Decodes gzip (RFC 1952) and bgzip through ISA-L. The header is read here, since only it tells bgzip from gzip.
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>

#include "io/input/decoder.hpp"

namespace lcsk::io {
namespace {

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

    inflate_state state_;  // It is large, and so left unset until a member begins.
    std::uint32_t header_crc_ = 0;
    bool in_bgzip_block_ = false;
    bool lacks_end_block_ = false;
};

}  // namespace

std::unique_ptr<Decoder> make_gzip_decoder(Stream input) {
    return std::make_unique<GzipDecoder>(std::move(input));
}

}  // namespace lcsk::io
