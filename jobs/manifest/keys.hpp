// The one table of a job's keys. The manifest, the flags, the help and shell completion all derive from it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

enum class KeyKind {
    paths,   // one or more
    path,    // exactly one
    pairs,   // a path; in a manifest also an inline list
    value,   // one word: a number, a size, a duration or one of `choices`
    toggle,  // a switch
};

struct Key {
    std::string_view name;  // as a manifest spells it
    char short_flag;        // 0 for none
    KeyKind kind;
    std::string_view value_name;  // for help: "FILE", "N"; empty for a switch
    std::string_view group;       // the heading in help
    std::string_view help;
    bool for_pair;  // `lcsk pair` takes it too

    // "--min-similarity" for min_similarity.
    std::string flag() const;
    // The words that it takes, where there is a fixed set of them.
    std::vector<std::string> choices() const;
};

// In the order of the help, group by group.
std::span<const Key> job_keys();

const Key* find_key(std::string_view name);

}  // namespace lcsk::jobs
