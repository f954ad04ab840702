// HDF5's standard shuffle, deflate and Fletcher-32 filters, applied outside the library: it runs them on one thread
// under its global lock, at half the speed or less. Any HDF5 reader decodes the outcome.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace lcsk::io::hdf5 {

// A chunk has at most this size before filtering, unless a single value is larger.
inline constexpr std::size_t chunk_bytes_limit = std::size_t{128} << 10;

// `shuffle_bytes` is 8 for values of that size, or 1 for no shuffle. May be called from several threads at once.
void encode_chunk(std::span<const std::uint8_t> values, std::size_t shuffle_bytes, std::vector<std::uint8_t>& encoded);
// Decodes into `values`, which has the chunk's size. Returns false for a damaged chunk.
bool decode_chunk(std::span<const std::uint8_t> encoded, std::size_t shuffle_bytes, std::span<std::uint8_t> values);

}  // namespace lcsk::io::hdf5
