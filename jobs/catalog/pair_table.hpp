// Reads the pairs that a job lists, once the names of its sequences are known, and tells what each cell stands for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "io/input/table.hpp"
#include "jobs/catalog/catalog.hpp"

namespace lcsk::jobs {

struct WrittenPair {
    const std::string& a;
    const std::string& b;
    std::uint32_t line;  // In an inline list, the index of the pair.
    bool may_be_header = false;
};

class PairResolver {
public:
    // `named` are the rows that `sequences` and `references` gave, and need not outlive the constructor.
    PairResolver(const Job& job, const Listing& listing, const std::vector<CatalogRow>& named);

    // Visits the pairs in their order, and returns warnings. Throws io::InputError for a table that is ambiguous.
    std::vector<std::string> for_each_pair(const std::function<void(const WrittenPair&)>& visit) const;

    // A cell is the name of a row, or else the path of an input.
    std::optional<std::uint32_t> row_named(const std::string& cell) const;
    const std::vector<std::uint32_t>* inputs_at(const std::string& cell) const;

    std::string place(const WrittenPair& pair) const;
    // Says that a cell is neither, with a guess at what was meant.
    std::string describe_unknown(const WrittenPair& pair, const std::string& cell);

private:
    bool is_known(const std::string& cell) const { return inputs_at(cell) != nullptr || row_named(cell); }
    bool is_heading(const std::string& cell) const;
    bool is_header_with_one_name(const io::TextRow& row) const;
    bool is_title(const io::TextRow& row) const;

    const Job& job_;
    const Listing& listing_;
    std::vector<std::string> names_;
    std::unordered_map<std::string_view, std::uint32_t> rows_by_name_;
    std::size_t guess_count_ = 0;
};

}  // namespace lcsk::jobs
