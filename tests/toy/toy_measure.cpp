#include "tests/toy/toy_measure.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <thread>

#include "engine/measure/pairwise.hpp"

namespace lcsk::tests {
namespace {

using engine::Column;
using engine::ColumnType;

enum ColumnIndex : std::uint8_t { gc_a, gc_b, length_ratio, gc_difference, longer };

constexpr std::array toy_columns{
    Column{"gc_a", ColumnType::percent, true, "gc_b"},
    Column{"gc_b", ColumnType::percent, true, "gc_a"},
    Column{"length_ratio", ColumnType::fraction, true},
    Column{"gc_difference", ColumnType::count, true},
    Column{"longer", ColumnType::count},
};

// Keeps none of the symbols.
struct BaseCounts : engine::Prepared {
    explicit BaseCounts(const engine::Sequence& sequence)
        : Prepared(sequence.size()),
          gc(static_cast<double>(
              std::ranges::count_if(sequence.symbols(), [](int base) { return base == 1 || base == 2; }))) {}

    double gc;
};

class ToyComparer final : public engine::PairwiseComparer {
public:
    using PairwiseComparer::PairwiseComparer;

    std::shared_ptr<const engine::Prepared> prepare(std::shared_ptr<const engine::Sequence> sequence,
                                                    const engine::Stop& /*stop*/) const override {
        return std::make_shared<BaseCounts>(*sequence);
    }

    engine::Outcome compare(const engine::Prepared& first, const engine::Prepared& second,
                            std::uint64_t /*memory_bytes*/, const engine::Stop& /*stop*/) const override {
        // This lets a test catch a job midway.
        if (std::getenv("TOY_IS_SLOW") != nullptr) std::this_thread::sleep_for(std::chrono::milliseconds(100));
        const auto& a = static_cast<const BaseCounts&>(first);
        const auto& b = static_cast<const BaseCounts&>(second);
        const auto [shorter_length, longer_length] = std::minmax(a.length, b.length);
        engine::Outcome outcome;
        outcome.values = {.score = 0, .similarity = 0};
        engine::ColumnValues& columns = outcome.values.columns;
        columns[gc_a] = 100 * a.gc / static_cast<double>(a.length);
        columns[gc_b] = 100 * b.gc / static_cast<double>(b.length);
        columns[length_ratio] = static_cast<double>(shorter_length) / static_cast<double>(longer_length);
        columns[gc_difference] = std::abs(a.gc - b.gc);
        columns[longer] = static_cast<double>(longer_length);
        return outcome;
    }

    std::uint64_t prepared_bytes(std::uint64_t /*length*/) const override { return sizeof(BaseCounts); }
    std::uint64_t pair_bytes(std::uint64_t /*length_a*/, std::uint64_t /*length_b*/) const override { return 0; }
    double prepare_cost(std::uint64_t length) const override { return 1e-9 * static_cast<double>(length); }
    double pair_cost(std::uint64_t /*length_a*/, std::uint64_t /*length_b*/) const override { return 1e-7; }
};

class ToyMeasure final : public engine::MeasureDefinition {
public:
    std::string_view name() const override { return "toy"; }
    std::span<const Column> columns() const override { return toy_columns; }
    std::optional<std::size_t> main_column() const override { return length_ratio; }

    std::unique_ptr<engine::Comparer> make_comparer(const Options& options, const engine::RowOptions& /*rows*/,
                                                    std::uint64_t /*typical_length*/) const override {
        return std::make_unique<ToyComparer>(options);
    }

    // A row that lacks `gc_difference` is computed again, and one that lacks only `longer` is kept.
    bool may_be_outdated(const engine::RowOptions& /*stored*/, const engine::RowOptions& /*wanted*/) const override {
        return true;
    }
    bool is_outdated(const engine::Values& values, const engine::RowOptions& /*stored*/,
                     const engine::RowOptions& /*wanted*/) const override {
        return std::isnan(values.columns[gc_difference]);
    }
};

}  // namespace

const engine::MeasureDefinition& toy_measure() {
    static const ToyMeasure definition;
    return definition;
}

}  // namespace lcsk::tests
