#include "io/input/quality_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/input/encoding.hpp"
#include "io/input/table.hpp"

namespace lcsk::io {
namespace {

using Headings = std::vector<std::string_view>;

// Where a table has several of these, the first that names a wanted genome counts.
const Headings genome_headings{"Bin Id",      "Name",     "genome",      "accession", "bin",       "genome id",
                               "genome name", "bin name", "user genome", "file",      "file name", "path",
                               "assembly",    "sample",   "id",          "contig id"};

// Where a row has values by several tools, the first of these pairs of headings that it fills counts.
const std::vector<std::pair<std::string_view, std::string_view>> value_headings{
    {"Completeness", "Contamination"},
    {"checkm2_completeness", "checkm2_contamination"},
    {"checkm_completeness", "checkm_contamination"},
    {"Completeness_Specific", "Contamination"},
    {"Completeness_General", "Contamination"},
};

struct ValueColumns {
    std::size_t completeness;
    std::size_t contamination;
};

class QualityReader {
public:
    explicit QualityReader(const TableFile& file) : table_(find_table(file)) {
        for (const std::string_view heading : genome_headings) {
            if (const auto column = table_.column_named({heading})) genome_columns_.push_back(*column);
        }
        // pandas and R leave the column of row names without a heading.
        if (table_.heading(0).empty()) genome_columns_.push_back(0);
        for (const auto& [completeness, contamination] : value_headings) {
            const auto first = table_.column_named({completeness});
            const auto second = table_.column_named({contamination});
            if (first && second) value_columns_.push_back({*first, *second});
        }
        if (genome_columns_.empty() || value_columns_.empty()) {
            throw InputError(
                fmt::format("{}: the table needs a header with columns for the genome (\"genome\", \"Name\", \"Bin "
                            "Id\" or \"accession\"), its \"completeness\" and its \"contamination\"",
                            file.name()));
        }
        model_column_ = table_.column_named({"Completeness_Model_Used"});
    }

    std::vector<std::string> read(const std::function<bool(const std::string&)>& is_wanted,
                                  const std::function<void(const QualityRow&)>& visit) {
        std::vector<std::string> warnings = table_.for_each_row([&](const TextRow& row) {
            const auto column = std::ranges::find_if(genome_columns_, [&](std::size_t index) {
                return !row.cell(index).empty() && is_wanted(row.cell(index));
            });
            if (column != genome_columns_.end()) visit({row.cell(*column), row.line, score_of(row)});
        });
        if (highest_completeness_ > 0 && highest_completeness_ <= 1) {
            warnings.push_back(fmt::format("{}: no completeness is above 1, and yet they are read as percentages",
                                           table_.file().name()));
        }
        return warnings;
    }

private:
    static TextTable find_table(const TableFile& file) {
        Headings completeness;
        Headings contamination;
        for (const auto& headings : value_headings) {
            completeness.push_back(headings.first);
            if (std::ranges::count(contamination, headings.second) == 0) contamination.push_back(headings.second);
        }
        return table_with_columns(file, {completeness, contamination});
    }

    std::optional<double> score_of(const TextRow& row) {
        // With both of its models' values, CheckM2 says which it would have chosen.
        const bool wants_general = model_column_ && row.cell(*model_column_).find("General") != std::string::npos;
        for (const ValueColumns& columns : value_columns_) {
            const bool is_specific = lower_case(table_.heading(columns.completeness)).ends_with("specific");
            if (wants_general && is_specific && &columns != &value_columns_.back()) continue;
            const std::optional<double> completeness = percentage(row, columns.completeness, 100);
            // CheckM gives a bin of several genomes a contamination of several hundred.
            const std::optional<double> contamination = percentage(row, columns.contamination, 1e6);
            if (!completeness || !contamination) continue;
            highest_completeness_ = std::max(highest_completeness_, *completeness);
            // Scores that are equal on paper must tie, whatever binary fractions make of them.
            return std::round(1e6 * (*completeness - 5 * *contamination)) / 1e6;
        }
        return std::nullopt;
    }

    std::optional<double> percentage(const TextRow& row, std::size_t column, double most) const {
        std::string text = lower_case(row.cell(column));
        if (text.empty() || is_one_of(text, "none na n/a nan null - #n/a")) return std::nullopt;
        if (text.ends_with('%')) text = std::string(trimmed(std::string_view(text).substr(0, text.size() - 1)));
        std::ranges::replace(text, ',', '.');
        double value = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        if (error == std::errc() && end == text.data() + text.size() && value >= 0 && value <= most) return value;
        throw InputError(fmt::format("{}: column {} holds \"{}\", which is no percentage",
                                     table_.file().place(row.line), table_.describe_column(column),
                                     printable(row.cell(column))));
    }

    TextTable table_;
    std::vector<std::size_t> genome_columns_;
    std::vector<ValueColumns> value_columns_;
    std::optional<std::size_t> model_column_;
    double highest_completeness_ = 0;
};

}  // namespace

std::vector<std::string> read_quality_table(const TableFile& file,
                                            const std::function<bool(const std::string& genome)>& is_wanted,
                                            const std::function<void(const QualityRow&)>& visit) {
    return QualityReader(file).read(is_wanted, visit);
}

}  // namespace lcsk::io
