// A sequence as `lcsk` and `lcsk+` prepare it.
#pragma once

#include <memory>
#include <optional>

#include "engine/lcsk/settings.hpp"
#include "engine/measure/comparer.hpp"
#include "engine/sweep/seed_index.hpp"

namespace lcsk::engine {

class IndexedSequence : public Prepared {
public:
    IndexedSequence(const LcskSettings& settings, std::shared_ptr<const Sequence> sequence, const Stop& stop);

    static std::uint64_t bytes(const LcskSettings& settings, std::uint64_t symbols);
    // A sequence gets an index if it can be joined with a typical one, or with its like. Of any pair that can be
    // joined, the shorter has one.
    static bool is_indexed(const LcskSettings& settings, std::uint64_t symbols);
    // Long dna that is likely to be joined is held only in its index, at two bits a base.
    static bool keeps_symbols(const LcskSettings& settings, std::uint64_t symbols);

    std::size_t size() const { return length; }
    std::int64_t self_score() const { return self_score_; }
    std::span<const Position> record_starts() const { return record_starts_; }

    // Returns strand 0 (plus) or 1 (minus), which may have to be made anew.
    std::shared_ptr<const Sequence> symbols(std::size_t strand = 0) const;
    const std::optional<SeedIndex>& index() const { return index_; }

private:
    std::shared_ptr<const Sequence> sequence_;
    std::vector<Position> record_starts_;
    std::int64_t self_score_;
    std::optional<SeedIndex> index_;
};

}  // namespace lcsk::engine
