// Hears what a job has to say while it works. The base class ignores it all, and a program prints it with a Console.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

// Called from any of a job's threads, but from one at a time.
class Reporter {
public:
    virtual ~Reporter() = default;

    virtual void warn(std::string_view /*text*/) {}
    void warn_of_each(const std::vector<std::string>& texts) {
        for (const std::string& text : texts) warn(text);
    }
    // A better way to ask.
    virtual void hint(std::string_view /*text*/) {}
    // What the job is about to do, or has done.
    virtual void note(std::string_view /*text*/) {}

    // In pairs. The first call comes before any is computed, and later ones may come very often.
    virtual void show_progress(std::uint64_t /*done*/, std::uint64_t /*total*/) {}
    virtual void end_progress() {}
};

}  // namespace lcsk::jobs
