// The engine as a job uses it: sequences are prepared once, and compared a tile of pairs at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "engine/core/sequence.hpp"
#include "engine/core/stop.hpp"
#include "engine/pair/settings.hpp"
#include "lcsk/lcsk.hpp"

namespace lcsk::engine {

// A sequence with its index. Read-only, and shared by all the tiles that hold it.
class Prepared;

// Two places in a tile's list of sequences. They may be the same.
struct TilePair {
    std::uint32_t a;
    std::uint32_t b;
};

struct Outcome {
    // False where a bound showed that the pair stays under min_similarity, and `result` is then empty. A pair that
    // was computed may be under it too.
    bool computed = true;
    Result result;
    double seconds = 0;  // with an equal share of the work done for the whole tile
    // For lcsk and lcsk+: the two share most of their k-strings but chain few, as rearranged genomes do.
    bool looks_rearranged = false;
};

// Called once for each pair as soon as it is finished, in any order and from several threads at once.
using OutcomeSink = std::function<void(std::size_t pair_index, Outcome&& outcome)>;

// Pairs that are joined together. The more sequences they share, the less each costs: up to about 64 x 64 gains.
// Both steps spread their work over the threads of the caller's arena, and throw Stopped when told to.
class Tile {
public:
    virtual ~Tile() = default;

    // The work that precedes comparing: the join of all the tile's indexes, or the paper's match lists. It does as much
    // of that as the tile's memory holds, and `compare` does the rest as it goes.
    virtual void preprocess() = 0;
    virtual void compare(const OutcomeSink& sink) = 0;
};

// One for a job. All its functions may be called from several threads at once.
class Comparer {
public:
    // `typical_length` shapes the indexes and so bears on speed, never on results; the mean of the job's lengths
    // weighted by length serves well. Throws std::invalid_argument for options that do not go together.
    Comparer(const Options& options, std::uint64_t typical_length, double min_similarity = 0);

    // With k's default filled in, and `forward` for alphabets that have one strand.
    const Options& options() const { return settings_.options; }

    std::shared_ptr<const Prepared> prepare(std::shared_ptr<const Sequence> sequence, const Stop& stop) const;

    // Beyond its prepared sequences the tile takes at most `memory_bytes`, which must be at least the pair_bytes of
    // each of its pairs. With more it joins more pairs at once and compares more at once. `stop` must outlive it.
    std::unique_ptr<Tile> make_tile(std::vector<std::shared_ptr<const Prepared>> sequences, std::vector<TilePair> pairs,
                                    std::uint64_t memory_bytes, const Stop& stop) const;

    // What a prepared sequence of this length holds, its symbols included.
    std::uint64_t prepared_bytes(std::uint64_t length) const;
    // The least memory in which a tile can compare a pair of these lengths.
    std::uint64_t pair_bytes(std::uint64_t length_a, std::uint64_t length_b) const;

    // Rough seconds on one thread, from lengths alone and the same on every machine: for ordering and sharing out work.
    double prepare_cost(std::uint64_t length) const;
    double pair_cost(std::uint64_t length_a, std::uint64_t length_b) const;

private:
    Settings settings_;
};

}  // namespace lcsk::engine
