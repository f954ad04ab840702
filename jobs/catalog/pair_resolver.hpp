// From the cells of `pairs` to sequences: which reading of the table is right, where its data starts, and what each
// cell stands for.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "jobs/catalog/catalog.hpp"

namespace lcsk::jobs {

class PairResolver {
public:
    // `named` are the rows that `sequences` and `references` gave, and need not outlive the constructor.
    PairResolver(const Job& job, const Listing& listing, const std::vector<CatalogRow>& named);

    // Without the title and the header.
    std::span<const PairRow> rows() const { return rows_; }
    std::span<const PairRow> titles() const { return titles_; }

    // The row of that name. A cell that has none is a path.
    std::optional<std::uint32_t> named_row(std::uint32_t cell) const { return named_rows_[cell]; }
    bool resolves(std::uint32_t cell) const { return named_rows_[cell] || cells_[cell].input; }

    std::string place(const PairRow& row) const;
    // Why a cell does not resolve, with a guess at what was meant.
    std::string complaint(const PairRow& row, std::uint32_t cell);

private:
    struct Preamble {
        std::size_t titles = 0;
        bool header = false;
    };

    Preamble preamble_of(const PairReading& reading) const;
    bool is_header(const PairRow& row) const;
    bool is_title(const PairRow& row) const;
    bool resembles_a_name(const std::string& text) const;

    const Job& job_;
    const std::vector<PairCell>& cells_;
    std::vector<std::string> names_;
    std::vector<std::optional<std::uint32_t>> named_rows_;
    std::span<const PairRow> rows_;
    std::span<const PairRow> titles_;
    std::size_t guesses_ = 0;
};

}  // namespace lcsk::jobs
