// A job's layout as the integer columns of /coverage. docs/formats.md describes them.
#pragma once

#include <string_view>

#include "io/journal/description.hpp"
#include "jobs/pairs/job_layout.hpp"

namespace lcsk::jobs {

io::CoverageColumns coverage_of(const JobLayout& layout);

// Throws io::WorkError, naming `file`, where the parts do not fit together.
JobLayout layout_from_stored(io::Description description, std::string_view file);

}  // namespace lcsk::jobs
