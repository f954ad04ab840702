// Rows and cells of a table as people and spreadsheets write them.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace lcsk::io {

// Gets a row's line and its cells, trimmed and unquoted, without the empty ones at its end.
using RowSink = std::function<void(std::uint32_t line, std::span<const std::string> cells)>;

// Splits `text`, as TextReader gives it, at `delimiter`; a space stands for any run of blanks. Empty rows and those
// that start with '#' are left out. Quotes are as in RFC 4180, and one that is not closed as a cell's is plain text.
// Only the first `most_cells` of a row are kept.
void split_table(std::string_view text, char delimiter, std::size_t most_cells, const RowSink& sink);

}  // namespace lcsk::io
