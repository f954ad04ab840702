// Sorts byte strings by a number in bounded memory: what does not fit goes, sorted, to a scratch file, to be merged.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/raw_file.hpp"

namespace lcsk::io {

class RowSorter {
public:
    // Holds `memory_bytes` and one row.
    RowSorter(std::filesystem::path scratch_folder, std::uint64_t memory_bytes);

    void add(std::uint64_t key, std::string_view row);

    // Visits the keys in ascending order, each with the row that was added first. May be called again, but
    // `add` may not.
    void for_each(const std::function<void(std::uint64_t key, std::string_view row)>& visit);

private:
    struct HeldRow {
        std::uint64_t key;
        std::uint32_t offset;
        std::uint32_t size;
    };

    void sort_held();
    std::string_view bytes_of(const HeldRow& held) const { return {held_.data() + held.offset, held.size}; }
    void spill();
    void merge(const std::function<void(std::uint64_t, std::string_view)>& visit);

    std::filesystem::path scratch_folder_;
    std::uint64_t memory_bytes_;
    std::string held_;
    std::vector<HeldRow> held_rows_;
    std::optional<RawFile> scratch_;
    std::vector<std::uint64_t> part_starts_{0};  // Offsets in the scratch file, ending with its size.
};

}  // namespace lcsk::io
