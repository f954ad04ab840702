#include "jobs/index/index_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <utility>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"

namespace lcsk::jobs {
namespace {

// It has one of the two.
struct IndexColumn {
    std::string_view name;
    std::string (*text)(const io::IndexEntry&) = nullptr;
    std::uint64_t io::IndexEntry::* count = nullptr;
};

constexpr std::array index_columns{
    IndexColumn{"name", [](const io::IndexEntry& entry) { return entry.name; }},
    IndexColumn{"length", nullptr, &io::IndexEntry::length},
    IndexColumn{"records", nullptr, &io::IndexEntry::record_count},
    IndexColumn{"source", [](const io::IndexEntry& entry) { return io::valid_utf8(entry.source.path); }},
    IndexColumn{"header", [](const io::IndexEntry& entry) { return entry.header; }},
    IndexColumn{"unmatchable", nullptr, &io::IndexEntry::unmatchable},
    IndexColumn{
        "digest",
        [](const io::IndexEntry& entry) { return fmt::format("{:016x}{:016x}", entry.digest.high, entry.digest.low); }},
};

const IndexColumn& find_index_column(const std::string& name) {
    std::vector<std::string_view> names;
    for (const IndexColumn& column : index_columns) {
        if (column.name == name) return column;
        names.push_back(column.name);
    }
    throw io::InputError(
        fmt::format("--columns {}: the columns of an index are {}", io::printable(name), fmt::join(names, ", ")));
}

}  // namespace

Table index_table(const io::IndexReader& index, std::vector<std::string> columns) {
    if (columns.empty()) columns = {"name", "length", "records", "source"};
    const std::size_t width = columns.size();
    const std::vector<io::IndexEntry>& entries = index.entries();
    std::vector<double> cells(width * entries.size());
    Table table;
    for (std::size_t position = 0; position < width; ++position) {
        const IndexColumn& column = find_index_column(columns[position]);
        const bool is_text = column.text != nullptr;
        TableColumn& made = table.columns.emplace_back();
        made.name = columns[position];
        made.type = is_text ? TableColumn::Type::text : TableColumn::Type::count;
        if (is_text) made.kind = io::ExportColumn::Kind::name;
        for (std::size_t row = 0; row < entries.size(); ++row) {
            if (is_text) made.texts.push_back(column.text(entries[row]));
            cells[row * width + position] = static_cast<double>(is_text ? row : entries[row].*column.count);
        }
    }
    table.for_each_row = [width, cells = std::move(cells)](const Table::RowVisitor& visit) {
        for (std::size_t start = 0; start < cells.size(); start += width) visit(std::span(cells).subspan(start, width));
    };
    return table;
}

}  // namespace lcsk::jobs
