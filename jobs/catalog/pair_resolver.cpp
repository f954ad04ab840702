#include "jobs/catalog/pair_resolver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "io/input/encoding.hpp"
#include "io/input/formats.hpp"
#include "jobs/catalog/column_titles.hpp"
#include "jobs/catalog/input_set.hpp"
#include "jobs/manifest/nearest_word.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::size_t longest_preamble = 10;
// Each guess looks at every name.
constexpr std::size_t most_guesses = 5;

// What the names of a series have in common: "genome0" for "Genome_17".
std::string pattern_of(std::string_view name) {
    std::string pattern;
    for (const char character : io::lower_case(name)) {
        if (character >= 'a' && character <= 'z') pattern += character;
        if (character >= '0' && character <= '9' && !pattern.ends_with('0')) pattern += '0';
    }
    return pattern;
}

}  // namespace

PairResolver::PairResolver(const Job& job, const Listing& listing, const std::vector<CatalogRow>& named)
    : job_(job), cells_(listing.pair_cells), named_rows_(cells_.size()) {
    std::unordered_map<std::string_view, std::uint32_t> rows_by_name(named.size());
    for (const CatalogRow& row : named) {
        rows_by_name.emplace(row.name, names_.size());
        names_.push_back(row.name);
    }
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
        auto found = rows_by_name.find(cells_[cell].text);
        if (found == rows_by_name.end() && !cells_[cell].input) {
            for (const std::string& spelling : other_spellings(cells_[cell].text)) {
                if (found == rows_by_name.end()) found = rows_by_name.find(spelling);
            }
        }
        if (found != rows_by_name.end()) named_rows_[cell] = found->second;
    }

    double best_share = -1;
    for (const PairReading& reading : listing.pair_readings) {
        const Preamble preamble = job.pair_table ? preamble_of(reading) : Preamble();
        const auto rows = std::span(reading).subspan(preamble.titles + (preamble.header ? 1 : 0));
        double resolved = 0;
        for (const PairRow& row : rows) resolved += (resolves(row.a) ? 1 : 0) + (resolves(row.b) ? 1 : 0);
        const double share = rows.empty() ? 0 : resolved / static_cast<double>(rows.size());
        if (share > best_share || (share == best_share && share > 0 && rows.size() > rows_.size())) {
            best_share = share;
            rows_ = rows;
            titles_ = std::span(reading).first(preamble.titles);
        }
    }
}

// Whatever stands above a header is a title. Without one, a title is a row of one cell.
PairResolver::Preamble PairResolver::preamble_of(const PairReading& reading) const {
    const std::size_t most = std::min(reading.size(), longest_preamble);
    for (std::size_t index = 0; index < most && !resolves(reading[index].a) && !resolves(reading[index].b); ++index) {
        if (is_header(reading[index])) return {index, true};
    }
    std::size_t titles = 0;
    while (titles < most && is_title(reading[titles])) ++titles;
    return {titles, false};
}

bool PairResolver::is_header(const PairRow& row) const {
    const auto heads_column = [&](const std::string& text) { return is_column_title(text) && !resembles_a_name(text); };
    return heads_column(cells_[row.a].text) && heads_column(cells_[row.b].text);
}

// Not a row that lost its delimiter or its second cell.
bool PairResolver::is_title(const PairRow& row) const {
    const std::string& text = cells_[row.a].text;
    if (resolves(row.a) || !cells_[row.b].text.empty() || io::has_sequence_ending(text)) return false;
    if (text.starts_with("sep=")) return true;  // Excel's note of the delimiter
    return !nearest_word(text.substr(0, text.find_first_of(" \t,;")), names_) ||
           std::count(text.begin(), text.end(), ' ') > 1;
}

bool PairResolver::resembles_a_name(const std::string& text) const {
    const std::string pattern = pattern_of(text);
    return std::any_of(names_.begin(), names_.end(),
                       [&](const std::string& name) { return pattern_of(name) == pattern; });
}

std::string PairResolver::place(const PairRow& row) const {
    if (!job_.pair_table) return job_.pairs[row.line].a.place;
    return fmt::format("{}:{}", io::printable(job_.pair_table->path().native()), row.line);
}

std::string PairResolver::complaint(const PairRow& row, std::uint32_t cell) {
    const std::string& text = cells_[cell].text;
    std::string message = fmt::format("{}: \"{}\" is neither the name of one of the sequences nor a file", place(row),
                                      io::printable(text));
    if (guesses_++ < most_guesses) {
        const std::string_view stem = io::without_endings(std::string_view(text).substr(text.rfind('/') + 1));
        const std::string as_last_part = fmt::format("/{}", stem);
        const auto longer = std::find_if(names_.begin(), names_.end(),
                                         [&](const std::string& name) { return name.ends_with(as_last_part); });
        const auto near = longer != names_.end() ? *longer : nearest_word(stem, names_);
        if (near) return fmt::format("{}; did you mean \"{}\"?", message, io::printable(*near));
    }
    const bool may_be_header = job_.pair_table && &row == rows_.data() && !resolves(row.a) && !resolves(row.b);
    return may_be_header ? message + "; if this row is a header, start it with #" : message;
}

}  // namespace lcsk::jobs
