// A sequence as `lcsk` and `lcsk+` prepare it.
#pragma once

#include <memory>
#include <optional>

#include "engine/lcsk/settings.hpp"
#include "engine/measure/comparer.hpp"
#include "engine/sweep/seed_index.hpp"

namespace lcsk::engine {

struct IndexedSequence : Prepared {
    IndexedSequence(const LcskSettings& settings, std::shared_ptr<const Sequence> symbols, const Stop& stop)
        : Prepared(symbols->size()),
          sequence(std::move(symbols)),
          self_score(sequence->self_score(settings.options.k, settings.options.measure)) {
        if (settings.uses_index() && self_score > 0) index.emplace(settings.scheme, *sequence, stop);
    }

    static std::uint64_t bytes(const LcskSettings& settings, std::uint64_t symbols) {
        return sizeof(IndexedSequence) + symbols +
               (settings.uses_index() ? SeedIndex::bytes(settings.scheme, symbols) : 0);
    }

    std::size_t size() const { return length; }
    bool has_seeds() const { return index && index->has_seeds(); }

    std::shared_ptr<const Sequence> sequence;
    std::int64_t self_score;
    std::optional<SeedIndex> index;
};

}  // namespace lcsk::engine
