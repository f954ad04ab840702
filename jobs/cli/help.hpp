// The texts that describe the commands.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>

#include "jobs/cli/commands.hpp"

namespace lcsk::jobs {

inline constexpr std::string_view program_description =
    "lcsk compares many sequences with each other, exactly, by their longest common subsequence in k-length substrings "
    "(LCSk), and gives the average nucleotide identity of whole genomes.";

inline constexpr std::array<std::pair<ExitCode, std::string_view>, 5> exit_code_meanings{{
    {ExitCode::done, "Done"},
    {ExitCode::failed, "Failed while working; finished work is kept"},
    {ExitCode::bad_input, "Bad usage or input; nothing was changed"},
    {ExitCode::incomplete, "Done, but --keep-going left some pairs without a result"},
    {ExitCode::stopped, "Stopped by a signal or --time-limit; the same command continues"},
}};

// Gives a text such as "-o, --output FILE".
std::string synopsis_of(const Option& option);

std::string version_text();
std::string general_help();
std::string command_help(const Command& command);
std::string man_page();
std::string bash_completion();

}  // namespace lcsk::jobs
