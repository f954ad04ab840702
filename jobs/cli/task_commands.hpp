// The rows of the table of commands for `ani`, `search` and `cluster`.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/cli/commands.hpp"

namespace lcsk::jobs {

std::vector<Command> task_commands();

// Gives a command's own option for one of skani, FastANI, dRep, galah or Vclust, or for a guess at its name.
std::optional<std::string> own_option_for(const Command& command, std::string_view foreign_flag);

}  // namespace lcsk::jobs
