#include "jobs/tasks/advice.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "jobs/manifest/options.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

std::string flag_for(const std::string& name) {
    if (name == "references" || name == "output" || name == "k") return {'-', name[0]};
    return "--" + io::replaced(name, "_", "-");
}

std::string spell_paths(const std::vector<std::string>& paths, std::size_t most) {
    if (paths.size() > most) return " GENOME...";
    std::string text;
    for (const std::string& path : paths) {
        text += ' ' + quoted_for_shell(path.size() > 1 && path[0] == '-' ? "./" + path : path);
    }
    return text;
}

}  // namespace

std::string spell_command(TaskKind kind, const FlagValues& flags, std::size_t most_paths) {
    std::string inputs;
    std::string options;
    std::string outputs;
    for (const auto& [name, words] : flags) {
        if (words.empty()) continue;
        if (name == "sequences") {
            inputs.insert(0, spell_paths(words, most_paths));
        } else if (name == "references") {
            inputs += " -r" + spell_paths(words, most_paths);
        } else if (option_named(name).type.takes == OptionType::Takes::nothing) {
            options += ' ' + flag_for(words.back() == "false" ? "no_" + name : name);
        } else {
            for (const std::string& word : words) {
                (name == "output" ? outputs : options) += fmt::format(" {} {}", flag_for(name), quoted_for_shell(word));
            }
        }
    }
    return fmt::format("lcsk {}{}{}{}", name_of(kind), inputs, options, outputs);
}

void refuse_with_command(std::string_view cause, std::string_view command) {
    throw io::InputError(fmt::format("{}. Try:\n  {}", cause, command));
}

void refuse_with_command(std::string_view cause, TaskKind kind, const FlagValues& corrected) {
    refuse_with_command(cause, spell_command(kind, corrected));
}

std::string last_word(const FlagValues& flags, std::string_view name) {
    const auto found = flags.find(name);
    return found == flags.end() || found->second.empty() ? "" : found->second.back();
}

}  // namespace lcsk::jobs
