// The four decompressors share the walk over a file's members, and the checks that their libraries leave out.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "io/input/decompress.hpp"
#include "io/input/stream.hpp"

namespace lcsk::io {

class Decoder : public ByteSource {
public:
    Decoder(Stream input, Compression compression) : input_(std::move(input)), compression_(compression) {}
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;

    std::size_t read(std::span<char> into) final;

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
    [[noreturn]] void damaged(std::string_view detail) const;
    [[noreturn]] void cut_short() const { damaged("it ends too soon"); }
    [[noreturn]] void window_too_large() const;

private:
    bool find_member();

    Stream input_;
    Compression compression_;
    bool in_member_ = false;
};

std::unique_ptr<Decoder> make_gzip_decoder(Stream input);
std::unique_ptr<Decoder> make_xz_decoder(Stream input, std::uint64_t memory_bytes);
std::unique_ptr<Decoder> make_bzip2_decoder(Stream input);
std::unique_ptr<Decoder> make_zstd_decoder(Stream input, std::uint64_t memory_bytes);

}  // namespace lcsk::io
