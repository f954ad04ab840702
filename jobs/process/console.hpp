// Prints messages and progress on standard error.
#pragma once

#include <memory>
#include <string_view>

#include "jobs/reporter.hpp"

namespace lcsk::jobs {

// Each writes one whole line, in place of any progress bar.
void print_note(std::string_view text);
void print_warning(std::string_view text);

// A quiet console prints only warnings. One that shows no progress prints no notes either.
class Console final : public Reporter {
public:
    explicit Console(bool quiet = false, bool shows_progress = true);
    ~Console() override;

    void warn(std::string_view text) override { print_warning(text); }
    void hint(std::string_view text) override;
    void note(std::string_view text) override;
    void show_progress(std::uint64_t done, std::uint64_t total) override;
    void end_progress() override;

private:
    class Progress;

    bool shows_hints_;
    bool shows_progress_;
    std::unique_ptr<Progress> progress_;
};

}  // namespace lcsk::jobs
