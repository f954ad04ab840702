// The one table of a job's keys. The manifest, the flags, the help and shell completion all derive from it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

enum class KeyKind {
    paths,   // The key takes one path or more.
    path,    // It takes exactly one.
    pairs,   // It takes a path, or in a manifest an inline list.
    value,   // It takes one word: a number, a size, a duration or one of `choices`.
    toggle,  // It is a switch.
};

struct Key {
    std::string_view name;  // A manifest spells it so.
    char short_flag;        // It is 0 where there is none.
    KeyKind kind;
    std::string_view value_name;  // Help shows it, as in "FILE" or "N". It is empty for a switch.
    std::string_view group;       // It is the heading in help.
    std::string_view help;
    bool for_pair;  // `lcsk pair` takes it too.

    // Gives "--min-similarity" for min_similarity.
    std::string flag() const;
    // Gives the words that it takes, where there is a fixed set of them.
    std::vector<std::string> choices() const;
};

// The keys come in the order of the help, group by group.
std::span<const Key> job_keys();

const Key* find_key(std::string_view name);

}  // namespace lcsk::jobs
