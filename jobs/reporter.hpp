// Hears what a job has to say while it works. The base class ignores it all, and a program prints it with a Console.
#pragma once

#include <cstdint>
#include <string_view>

namespace lcsk::jobs {

// A job calls it from any of its threads, but from one at a time.
class Reporter {
public:
    virtual ~Reporter() = default;

    virtual void warn(std::string_view /*text*/) {}
    // A hint suggests a better way to ask.
    virtual void hint(std::string_view /*text*/) {}
    // A note says what the job is about to do, or has done.
    virtual void note(std::string_view /*text*/) {}

    // The counts are of pairs. The first call comes before any is computed, and later ones may come very often.
    virtual void show_progress(std::uint64_t /*done*/, std::uint64_t /*total*/) {}
    virtual void end_progress() {}
};

}  // namespace lcsk::jobs
