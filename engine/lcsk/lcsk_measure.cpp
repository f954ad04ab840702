#include "engine/lcsk/lcsk_measure.hpp"

#include "engine/lcsk/tile.hpp"

namespace lcsk::engine {
namespace {

class LcskComparer final : public Comparer {
public:
    explicit LcskComparer(const LcskSettings& settings) : Comparer(settings.options), settings_(settings) {}

    std::shared_ptr<const Prepared> prepare(std::shared_ptr<const Sequence> sequence, const Stop& stop) const override {
        return std::make_shared<IndexedSequence>(settings_, std::move(sequence), stop);
    }

    std::unique_ptr<Tile> make_tile(std::vector<std::shared_ptr<const Prepared>> sequences, std::vector<TilePair> pairs,
                                    std::uint64_t memory_bytes, const Stop& stop) const override {
        return std::make_unique<PairTile>(settings_, std::move(sequences), std::move(pairs), memory_bytes, stop);
    }

    std::uint64_t prepared_bytes(std::uint64_t length) const override {
        return IndexedSequence::bytes(settings_, length);
    }

    // Any pair may prove too repetitive for the join, so match lists must always fit.
    std::uint64_t pair_bytes(std::uint64_t length_a, std::uint64_t length_b) const override {
        return std::min(length_a, length_b) < options().k ? 0 : by_lists_bytes(settings_, length_a, length_b);
    }

    double prepare_cost(std::uint64_t length) const override {
        return settings_.uses_index() ? 5e-6 + 10e-9 * length : 0;
    }

    // This is for a pair in a tile, midway between related and unrelated.
    double pair_cost(std::uint64_t length_a, std::uint64_t length_b) const override {
        if (std::min(length_a, length_b) < options().k) return 1e-7;
        if (!settings_.joins(length_a, length_b)) return by_lists_cost(settings_, length_a, length_b);
        const double runs = settings_.strand_count() * settings_.chance_matches(length_a, length_b);
        return 2e-6 + 0.3e-9 * (length_a + length_b) + 2e-9 * std::min(length_a, length_b) + 200e-9 * runs;
    }

private:
    LcskSettings settings_;
};

class LcskMeasure : public MeasureDefinition {
public:
    std::string_view name() const override { return "lcsk"; }
    bool takes_algorithm(Algorithm /*algorithm*/) const override { return true; }

    std::unique_ptr<Comparer> make_comparer(const Options& options, const RowOptions& rows,
                                            std::uint64_t typical_length) const override {
        return std::make_unique<LcskComparer>(LcskSettings(options, typical_length, rows.min_similarity));
    }
};

class LcskPlusMeasure final : public LcskMeasure {
public:
    std::string_view name() const override { return "lcsk+"; }
    bool takes_algorithm(Algorithm algorithm) const override {
        return algorithm == Algorithm::automatic || algorithm == Algorithm::sweep || algorithm == Algorithm::dp;
    }
};

}  // namespace

const MeasureDefinition& lcsk_measure() {
    static const LcskMeasure definition;
    return definition;
}

const MeasureDefinition& lcsk_plus_measure() {
    static const LcskPlusMeasure definition;
    return definition;
}

}  // namespace lcsk::engine
