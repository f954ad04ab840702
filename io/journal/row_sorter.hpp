// Sorts byte strings by a number in bounded memory: what does not fit goes, sorted, to a scratch file, to be merged.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/raw_file.hpp"

namespace lcsk::io {

using KeyedRowVisitor = std::function<void(std::uint64_t key, std::string_view row)>;

// A merge holds so much of each part, or one row if that is more.
inline constexpr std::uint64_t merge_buffer_bytes = std::uint64_t{32} << 10;

// The room that write_rows takes for a row.
std::uint64_t written_bytes(std::uint64_t key, std::string_view row);
// Writes the rows that `give_rows` hands to its argument, from `offset` on, and returns where they lie.
ByteRange write_rows(const RawFile& file, std::uint64_t offset,
                     const std::function<void(const KeyedRowVisitor&)>& give_rows);
// Visits the keys of some sorted parts in ascending order, each with its row from the earliest part that has one.
void merge_rows(const RawFile& file, std::span<const ByteRange> parts, const KeyedRowVisitor& visit);

class RowSorter {
public:
    // Holds `memory_bytes`, or two rows if that is more.
    RowSorter(std::filesystem::path scratch_folder, std::uint64_t memory_bytes);

    void add(std::uint64_t key, std::string_view row);
    std::uint64_t rows_added() const { return rows_added_; }
    std::uint64_t bytes_added() const { return bytes_added_; }  // As write_rows would store them.

    // Visits the keys in ascending order, each with the row that was added first. May be called again, but
    // `add` may not.
    void for_each(const KeyedRowVisitor& visit);

private:
    struct HeldRow {
        std::uint64_t key;
        std::uint32_t offset;
        std::uint32_t size;
    };

    void for_each_held(const KeyedRowVisitor& visit);
    void spill();

    std::filesystem::path scratch_folder_;
    std::uint64_t memory_bytes_;
    std::uint64_t rows_added_ = 0;
    std::uint64_t bytes_added_ = 0;
    std::uint64_t longest_row_bytes_ = 0;
    std::string held_;
    std::vector<HeldRow> held_rows_;
    std::optional<RawFile> scratch_;
    std::vector<ByteRange> parts_;
};

}  // namespace lcsk::io
