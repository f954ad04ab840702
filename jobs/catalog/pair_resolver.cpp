#include "jobs/catalog/pair_resolver.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/text.hpp"
#include "io/input/file_names.hpp"
#include "io/input/table.hpp"
#include "jobs/catalog/headings.hpp"
#include "jobs/catalog/pair_columns.hpp"
#include "jobs/catalog/spellings.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {

PairResolver::PairResolver(const Job& job, const Listing& listing, const std::vector<CatalogRow>& named)
    : job_(job), listing_(listing), rows_by_name_(named.size()) {
    names_.reserve(named.size());
    for (const CatalogRow& row : named) names_.push_back(row.name);
    for (std::uint32_t row = 0; row < names_.size(); ++row) rows_by_name_.emplace(names_[row], row);
}

std::vector<std::string> PairResolver::for_each_pair(const std::function<void(const WrittenPair&)>& visit) const {
    for (std::uint32_t index = 0; index < job_.pairs.size(); ++index) {
        visit({job_.pairs[index].a.text, job_.pairs[index].b.text, index});
    }
    if (!listing_.pair_table) return {};

    // The same few cells are asked about many times, and each answer looks at every name.
    std::unordered_map<std::string, bool> headings;
    io::TableHints hints;
    hints.columns = 2;
    hints.is_entry = [&](const std::string& cell) { return is_known(cell); };
    hints.is_title = [&](const io::TextRow& row, const io::TextRow& /*first_with_entry*/) { return is_title(row); };
    hints.is_header_despite_entry = [&](const io::TextRow& row, const io::TextRow& /*next*/) {
        return is_header_with_one_name(row);
    };
    hints.is_heading = [&](const std::string& cell) {
        const auto [entry, is_new] = headings.try_emplace(cell);
        if (is_new) entry->second = is_heading(cell);
        return entry->second;
    };
    const io::TextTable table(*listing_.pair_table, std::move(hints));

    std::vector<std::string> warnings;
    const PairColumns columns = choose_pair_columns(table, warnings);
    const std::string& heading_a = table.heading(columns.a);
    const std::string& heading_b = table.heading(columns.b);
    const bool is_letter_above_letter =
        heading_a.size() == 1 && !table.first_rows().empty() && table.first_rows()[0].cell(columns.a).size() == 1;
    if (is_letter_above_letter || is_known(heading_a) || is_known(heading_b)) {
        warnings.push_back(fmt::format(R"({}: "{}" and "{}" were taken for headings, and not for a pair)",
                                       table.file().name(), io::printable(heading_a), io::printable(heading_b)));
    }
    const std::vector<std::string> left_out = table.for_each_row([&](const io::TextRow& row) {
        const bool is_first = !table.has_header() && row.line == table.first_rows()[0].line;
        const std::string& a = row.cell(columns.a);
        const std::string& b = row.cell(columns.b);
        visit({a, b, row.line, is_first && !(is_known(a) && is_known(b))});
    });
    warnings.insert(warnings.end(), left_out.begin(), left_out.end());
    return warnings;
}

std::optional<std::uint32_t> PairResolver::row_named(const std::string& cell) const {
    if (const auto found = rows_by_name_.find(cell); found != rows_by_name_.end()) return found->second;
    if (inputs_at(cell) != nullptr) return std::nullopt;
    for (const std::string& spelling : other_spellings(cell)) {
        if (const auto found = rows_by_name_.find(spelling); found != rows_by_name_.end()) return found->second;
    }
    return std::nullopt;
}

const std::vector<std::uint32_t>* PairResolver::inputs_at(const std::string& cell) const {
    const auto found = listing_.pair_files.find(cell);
    return found == listing_.pair_files.end() ? nullptr : &found->second;
}

// Where the job has a "genome7", a "genome1" is more likely a missing sequence than a heading.
bool PairResolver::is_heading(const std::string& cell) const {
    return is_sequence_heading(cell) &&
           std::ranges::none_of(names_, [&](const std::string& name) { return io::are_of_one_series(name, cell); });
}

// "query,reference" is still a header where one of the genomes is called "reference".
bool PairResolver::is_header_with_one_name(const io::TextRow& row) const {
    std::size_t names = 0;
    std::size_t other_headings = 0;
    for (const std::string& cell : row.cells) {
        if (is_known(cell) && (cell.size() == 1 || !is_sequence_heading(cell))) return false;
        names += is_known(cell) ? 1 : 0;
        other_headings += !is_known(cell) && is_heading(cell) ? 1 : 0;
    }
    return names == 1 && other_headings > 0;
}

// A title is one cell, and not a mistyped row that lost its delimiter or its second cell.
bool PairResolver::is_title(const io::TextRow& row) const {
    const std::string& text = row.cells[0];
    if (row.cells.size() > 1 || io::has_sequence_ending(text)) return false;
    const std::vector<std::string_view> words = io::words_of(text);
    if (words.size() > 2) return !is_known(std::string(words[0])) || !is_known(std::string(words[1]));
    return !nearest_word(text.substr(0, text.find_first_of(" \t,;")), names_);
}

std::string PairResolver::place(const WrittenPair& pair) const {
    return listing_.pair_table ? listing_.pair_table->place(pair.line) : job_.pairs[pair.line].a.place;
}

std::string PairResolver::describe_unknown(const WrittenPair& pair, const std::string& cell) {
    // Each guess looks at every name.
    constexpr std::size_t max_guesses = 5;
    std::string message = fmt::format("{}: \"{}\" is neither the name of one of the sequences nor a file", place(pair),
                                      io::printable(cell));
    if (guess_count_++ < max_guesses) {
        const std::string_view stem = io::without_endings(std::string_view(cell).substr(cell.rfind('/') + 1));
        const std::string as_last_part = fmt::format("/{}", stem);
        const auto longer =
            std::ranges::find_if(names_, [&](const std::string& name) { return name.ends_with(as_last_part); });
        const auto near = longer != names_.end() ? *longer : nearest_word(stem, names_);
        if (near) message += fmt::format("; did you mean \"{}\"?", io::printable(*near));
        if (near && !is_sequence_heading(cell)) return message;
    }
    if (!pair.may_be_header) return message;
    return message + (message.ends_with('?') ? " If" : "; if") + " this row is a header, start it with #";
}

}  // namespace lcsk::jobs
