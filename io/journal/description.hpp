// A job as a journal describes it: all that its results file will hold except the pairs' rows.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::io {

struct Description {
    Overview overview;
    CoverageColumns coverage;
};

std::string encode_description(const Overview& overview, const CoverageColumns& coverage,
                               std::span<const RecordRow> records);

// The records can be many and are seldom wanted, so they are read only where `records` is given.
Description decode_description(std::string_view bytes, std::vector<RecordRow>* records = nullptr);

}  // namespace lcsk::io
