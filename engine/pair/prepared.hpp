#pragma once

#include <memory>
#include <optional>

#include "engine/core/sequence.hpp"
#include "engine/sweep/seed_index.hpp"

namespace lcsk::engine {

class Prepared {
public:
    std::shared_ptr<const Sequence> sequence;
    std::int64_t self_score = 0;
    Digest digest;                   // for ani alone
    std::optional<SeedIndex> index;  // where Settings::uses_index

    std::size_t size() const { return sequence->size(); }
};

}  // namespace lcsk::engine
