#include "io/input/table.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "io/input/encoding.hpp"

namespace lcsk::io {
namespace {

class Splitter {
public:
    Splitter(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

    bool ended() const { return rest_.empty(); }
    std::uint32_t line() const { return line_; }

    void read_row(std::vector<std::string>& cells, std::size_t most_cells) {
        cells.clear();
        if (trimmed(rest_.substr(0, rest_.find('\n'))).starts_with('#')) {
            rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
        }
        for (bool more = true; more;) {
            rest_ = without_padding(rest_);
            std::optional<std::string> cell = read_quoted();
            if (!cell) cell = read_plain();
            if (cells.size() < most_cells) cells.push_back(std::move(*cell));
            more = !rest_.empty() && rest_[0] != '\n';
            if (!rest_.empty()) rest_.remove_prefix(1);
        }
        ++line_;
        while (!cells.empty() && cells.back().empty()) cells.pop_back();
    }

private:
    bool ends_cell(char character) const {
        return character == '\n' || character == delimiter_ || (delimiter_ == ' ' && character == '\t');
    }

    std::string_view without_padding(std::string_view text) const {
        while (leading_blank_bytes(text) > 0 && text[0] != '\n' && (delimiter_ == ' ' || text[0] != delimiter_)) {
            text.remove_prefix(leading_blank_bytes(text));
        }
        return text;
    }

    std::string read_plain() {
        const std::string_view cell(rest_.begin(),
                                    std::find_if(rest_.begin(), rest_.end(), [&](char one) { return ends_cell(one); }));
        rest_.remove_prefix(cell.size());
        return std::string(trimmed(cell));
    }

    std::optional<std::string> read_quoted() {
        if (!rest_.starts_with('"')) return std::nullopt;
        std::string cell;
        std::string_view after = rest_.substr(1);
        for (;; after.remove_prefix(1)) {
            const std::size_t quote = after.find('"');
            if (quote == after.npos) return std::nullopt;
            cell += after.substr(0, quote);
            after.remove_prefix(quote + 1);
            if (!after.starts_with('"')) break;
            cell += '"';
        }
        if (delimiter_ != ' ') after = without_padding(after);
        if (!after.empty() && !ends_cell(after[0])) return std::nullopt;
        line_ += std::count(cell.begin(), cell.end(), '\n');
        rest_ = after;
        return std::string(trimmed(cell));
    }

    std::string_view rest_;
    char delimiter_;
    std::uint32_t line_ = 1;
};

}  // namespace

void split_table(std::string_view text, char delimiter, std::size_t most_cells, const RowSink& sink) {
    std::vector<std::string> cells;
    for (Splitter splitter(text, delimiter); !splitter.ended();) {
        const std::uint32_t line = splitter.line();
        splitter.read_row(cells, most_cells);
        if (!cells.empty()) sink(line, cells);
    }
}

}  // namespace lcsk::io
