// lcsk-toy is lcsk with one more measure.
#include "engine/measures.hpp"
#include "jobs/cli/cli.hpp"
#include "tests/toy/toy_measure.hpp"

int main(int argc, char** argv) {
    using namespace lcsk::jobs;
    prepare_process();
    return run_guarded([&] {
        lcsk::engine::register_measure(lcsk::tests::toy_measure());
        return run_command_line(argc, argv);
    });
}
