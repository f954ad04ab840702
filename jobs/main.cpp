#include "jobs/cli/cli.hpp"

int main(int argc, char** argv) {
    using namespace lcsk::jobs;
    prepare_process();
    return run_guarded([&] { return run_command_line(argc, argv); });
}
