#include "jobs/commands/export.hpp"

#include "jobs/messages.hpp"
#include "jobs/stored/open_results.hpp"

namespace lcsk::jobs {

ExitCode export_command(const std::filesystem::path& results, const io::ExportOptions& options) {
    for (const std::string& warning : io::export_results(*open_results(results), options)) warn(warning);
    return ExitCode::done;
}

}  // namespace lcsk::jobs
