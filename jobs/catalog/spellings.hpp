// Finds what a path or name meant, where nothing goes by its text as it stands.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// Returns the text without a comment at its end, in UTF-8, without quotes, with plain spaces, with Windows' separators
// turned, and with its accents as Linux and as macOS store them. Spellings that equal the text are left out.
std::vector<std::string> other_spellings(const std::string& text);

// Returns the mention under the first spelling that exists as a path, if one does.
std::optional<InputSpec> find_spelling(InputSpec mention);

}  // namespace lcsk::jobs
