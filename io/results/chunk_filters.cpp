// HDF5's standard shuffle, deflate and Fletcher-32 filters, applied outside the library: it runs them on one thread
// under its global lock, at half the speed or less. Any HDF5 reader decodes the outcome.
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>

#include <algorithm>
#include <memory>
#include <new>

#include "io/results/hdf5_file.hpp"

namespace lcsk::io::hdf5 {
namespace {

// Only numbers of more than a byte are shuffled.
bool is_shuffled(const Type& type) {
    return type.kind != Type::Kind::text && type.bytes == sizeof(std::int64_t);
}

// Puts the first bytes of all values first, then the second bytes, and so on. The constants let it vectorise.
template <bool undo>
void shuffle(const std::uint8_t* __restrict from, std::size_t bytes, std::uint8_t* __restrict to) {
    constexpr std::size_t planes = sizeof(std::int64_t);
    for (std::size_t index = 0, count = bytes / planes; index < count; ++index) {
        for (std::size_t plane = 0; plane < planes; ++plane) {
            const std::size_t by_value = index * planes + plane;
            const std::size_t by_plane = plane * count + index;
            to[undo ? by_value : by_plane] = from[undo ? by_plane : by_value];
        }
    }
}

thread_local std::vector<std::uint8_t> shuffled;

// HDF5's variant, over big-endian 16-bit words. A sum that is a positive multiple of 65535 is kept as 65535.
std::uint32_t fletcher32(std::span<const std::uint8_t> bytes) {
    constexpr std::size_t bytes_between_folds = 1 << 20;
    const auto fold = [](std::uint64_t sum) { return sum == 0 ? 0 : (sum - 1) % 65535 + 1; };
    std::uint64_t sum = 0;
    std::uint64_t sum_of_sums = 0;
    for (std::size_t index = 0; index < bytes.size();) {
        for (const std::size_t end = std::min(bytes.size(), index + bytes_between_folds); index < end; index += 2) {
            sum += (bytes[index] << 8) | (index + 1 < end ? bytes[index + 1] : 0);
            sum_of_sums += sum;
        }
        sum = fold(sum);
        sum_of_sums = fold(sum_of_sums);
    }
    return static_cast<std::uint32_t>(sum_of_sums << 16 | sum);
}

void deflate(std::span<const std::uint8_t> plain, std::vector<std::uint8_t>& packed) {
    struct Compressor {
        isal_zstream stream;
        std::uint8_t workspace[ISAL_DEF_LVL1_DEFAULT];
    };
    thread_local const auto compressor = std::make_unique_for_overwrite<Compressor>();
    packed.resize(plain.size() + plain.size() / 64 + 1024);
    isal_zstream& stream = compressor->stream;
    isal_deflate_stateless_init(&stream);
    stream.level = 1;
    stream.level_buf = compressor->workspace;
    stream.level_buf_size = sizeof compressor->workspace;
    stream.gzip_flag = IGZIP_ZLIB;
    stream.end_of_stream = 1;
    stream.next_in = const_cast<std::uint8_t*>(plain.data());
    stream.avail_in = static_cast<std::uint32_t>(plain.size());
    stream.next_out = packed.data();
    stream.avail_out = static_cast<std::uint32_t>(packed.size());
    if (isal_deflate_stateless(&stream) != COMP_OK) throw Error("compression failed");
    packed.resize(stream.total_out);
}

bool inflate(std::span<const std::uint8_t> packed, std::span<std::uint8_t> plain) {
    thread_local const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> decompressor(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    if (!decompressor) throw std::bad_alloc();
    return libdeflate_zlib_decompress(decompressor.get(), packed.data(), packed.size(), plain.data(), plain.size(),
                                      nullptr) == LIBDEFLATE_SUCCESS;
}

}  // namespace

std::string encode_chunk(std::span<const std::uint8_t> values, const Type& type) {
    if (is_shuffled(type)) {
        shuffled.resize(values.size());
        shuffle<false>(values.data(), values.size(), shuffled.data());
    }
    thread_local std::vector<std::uint8_t> encoded;
    deflate(is_shuffled(type) ? shuffled : values, encoded);
    const std::uint32_t checksum = fletcher32(encoded);
    for (unsigned shift = 0; shift < 32; shift += 8) encoded.push_back(static_cast<std::uint8_t>(checksum >> shift));
    return {reinterpret_cast<const char*>(encoded.data()), encoded.size()};
}

bool decode_chunk(std::span<const std::uint8_t> encoded, const Type& type, std::span<std::uint8_t> values) {
    std::uint32_t checksum = 0;
    if (encoded.size() < sizeof checksum) return false;
    for (const std::uint8_t byte : encoded.last(sizeof checksum)) checksum = checksum >> 8 | std::uint32_t{byte} << 24;
    const auto packed = encoded.first(encoded.size() - sizeof checksum);
    shuffled.resize(values.size());
    if (fletcher32(packed) != checksum || !inflate(packed, is_shuffled(type) ? shuffled : values)) return false;
    if (is_shuffled(type)) shuffle<true>(shuffled.data(), values.size(), values.data());
    return true;
}

}  // namespace lcsk::io::hdf5
