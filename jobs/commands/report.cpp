#include "jobs/commands/report.hpp"

#include "io/report/report.hpp"
#include "jobs/process/console.hpp"
#include "jobs/stored/open_results.hpp"

namespace lcsk::jobs {

ExitCode report_command(const std::filesystem::path& results, const std::filesystem::path& page) {
    Console console;
    const io::ReportOptions options{.title = results.filename().string(), .output = page};
    for (const std::string& warning : io::write_report(*open_results(results, console), options))
        print_warning(warning);
    return ExitCode::done;
}

}  // namespace lcsk::jobs
