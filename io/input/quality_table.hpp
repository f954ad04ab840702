// Reads the completeness and contamination of genomes from the tables of CheckM, CheckM2, dRep, galah and GTDB.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/input/table_file.hpp"

namespace lcsk::io {

struct QualityRow {
    std::string genome;  // It is as the table spells it.
    std::uint32_t line = 0;
    // It is completeness less five times contamination (Parks et al. 2017), or nothing where the table has `none`.
    std::optional<double> score;
};

// Visits the rows of the genomes that are wanted, and returns warnings. Throws InputError where a column is missing,
// or where a wanted row has a value that is no percentage.
std::vector<std::string> read_quality_table(const TableFile& file,
                                            const std::function<bool(const std::string& genome)>& is_wanted,
                                            const std::function<void(const QualityRow&)>& visit);

}  // namespace lcsk::io
