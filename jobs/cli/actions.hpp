// Turns each command's parsed arguments into a call of the command itself.
#pragma once

#include "jobs/cli/commands.hpp"
#include "jobs/cli/usage_warnings.hpp"

namespace lcsk::jobs::actions {

// Makes the job of `run` or `plan`.
Job job_from(const Arguments& arguments, OutputIs output);
// These read the options of `export`.
io::ExportOptions export_options(const Arguments& arguments, const WarningSink& warn);
std::vector<std::string> column_names(const Arguments& arguments);

ExitCode run(const Arguments& arguments);
ExitCode pair(const Arguments& arguments);
ExitCode plan(const Arguments& arguments);
ExitCode status(const Arguments& arguments);
ExitCode export_text(const Arguments& arguments);
ExitCode report(const Arguments& arguments);
ExitCode verify(const Arguments& arguments);
ExitCode merge(const Arguments& arguments);
ExitCode help(const Arguments& arguments);

}  // namespace lcsk::jobs::actions
