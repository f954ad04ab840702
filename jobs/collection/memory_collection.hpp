// Sequences that the caller holds in memory, as a collection.
#pragma once

#include "jobs/collection/collection.hpp"

namespace lcsk::jobs {

struct NamedSequence {
    std::string name;  // The caller keeps the names distinct.
    std::shared_ptr<const engine::Sequence> sequence;
    std::vector<std::string> record_names = {};  // Records beyond these have no name.
};

// The pairs are `sequences` against `references`, or without references all against all. `options` are the job's.
// Throws io::InputError where that gives no pair, or a sequence has another alphabet.
JobInputs inputs_in_memory(const Options& options, std::vector<NamedSequence> sequences,
                           std::vector<NamedSequence> references = {});

}  // namespace lcsk::jobs
