// Spells a task's options as a command again, so that a mistake can be answered with the command that would have
// worked.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "jobs/tasks/task.hpp"

namespace lcsk::jobs {

// A shell takes it as it is. A longer list of genomes than `most_paths` is replaced with the word GENOME...
std::string spell_command(TaskKind kind, const FlagValues& flags, std::size_t most_paths = 20);

// Both throw io::InputError.
[[noreturn]] void refuse_with_command(std::string_view cause, std::string_view command);
[[noreturn]] void refuse_with_command(std::string_view cause, TaskKind kind, const FlagValues& corrected);

// Gives the last word of an option, or an empty text where it was not given.
std::string last_word(const FlagValues& flags, std::string_view name);

}  // namespace lcsk::jobs
