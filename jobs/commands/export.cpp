#include "jobs/commands/export.hpp"

#include "jobs/process/console.hpp"
#include "jobs/stored/store.hpp"

namespace lcsk::jobs {

ExitCode export_command(const std::filesystem::path& results, const io::ExportOptions& options) {
    Console console;
    for (const std::string& warning : io::export_results(*open_results(results, console), options))
        print_warning(warning);
    return ExitCode::done;
}

}  // namespace lcsk::jobs
