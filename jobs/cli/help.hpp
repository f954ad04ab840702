// The texts that describe the commands.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>

#include "jobs/cli/commands.hpp"

namespace lcsk::jobs {

inline constexpr std::string_view program_description =
    "lcsk compares, searches and clusters genomes by their average nucleotide identity (ANI). It compares genes, "
    "proteins and any other text exactly, by their longest common subsequence in k-length substrings (LCSk).";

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
