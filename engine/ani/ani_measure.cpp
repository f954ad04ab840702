#include "engine/ani/ani_measure.hpp"

#include <cmath>

#include "engine/ani/ani.hpp"

namespace lcsk::engine {
namespace {

// The order is that of ani::ColumnIndex.
constexpr std::array ani_columns{
    Column{.name = "ani", .type = ColumnType::percent, .shown_by_default = true, .since_version = 1},
    Column{"aligned_a", ColumnType::percent, true, "aligned_b", 1},
    Column{"aligned_b", ColumnType::percent, true, "aligned_a", 1},
};

class AniMeasure final : public MeasureDefinition {
public:
    std::string_view name() const override { return "ani"; }
    bool takes_alphabet(Alphabet alphabet) const override { return alphabet == Alphabet::dna; }
    bool takes_algorithm(Algorithm algorithm) const override {
        return algorithm == Algorithm::automatic || algorithm == Algorithm::sweep;
    }

    std::unique_ptr<Comparer> make_comparer(const Options& options, const RowOptions& rows,
                                            std::uint64_t typical_length) const override {
        return ani::make_ani_comparer(options, rows, typical_length);
    }

    std::span<const Column> columns() const override { return ani_columns; }
    std::optional<std::size_t> main_column() const override { return ani::identity; }
    bool has_blocks() const override { return true; }

    Values values_against_itself(std::int64_t self_score) const override {
        Values values = MeasureDefinition::values_against_itself(self_score);
        values.columns[ani::identity] = self_score > 0 ? 100 : missing_value;
        values.columns[ani::aligned_a] = values.columns[ani::aligned_b] = self_score > 0 ? 100 : 0;
        values.status = self_score > 0 ? Status::ok : Status::too_little_aligned;
        return values;
    }

    std::optional<std::string> find_fault(const Values& values, const std::span<const Block>* blocks) const override {
        const auto is_percentage = [&](std::size_t column) {
            return values.columns[column] >= 0 && values.columns[column] <= 100;
        };
        const double identity = values.columns[ani::identity];
        const bool identity_fits = values.status == Status::ok ? is_percentage(ani::identity) : std::isnan(identity);
        if (!identity_fits || !is_percentage(ani::aligned_a) || !is_percentage(ani::aligned_b)) {
            return "its ani or aligned fractions are out of range, or do not fit its status";
        }
        if (blocks == nullptr || values.status != Status::ok) return std::nullopt;
        double matches = 0;
        double aligned = 0;
        for (const Block& block : *blocks) {
            matches += static_cast<double>(block.matches);
            aligned += static_cast<double>(block.columns);
        }
        if (std::abs(100 * matches / aligned - identity) < 1e-9) return std::nullopt;
        return "its blocks give an identity of " + std::to_string(100 * matches / aligned) + ", and its ani is " +
               std::to_string(identity);
    }

    bool reaches_thresholds(const Values& values, const RowOptions& rows) const override {
        return MeasureDefinition::reaches_thresholds(values, rows) &&
               (rows.min_ani <= 0 || values.columns[ani::identity] >= rows.min_ani);
    }

    std::vector<std::string> raised_thresholds(const RowOptions& before, const RowOptions& now) const override {
        std::vector<std::string> raised = MeasureDefinition::raised_thresholds(before, now);
        add_if_raised("min_ani", before.min_ani, now.min_ani, raised);
        return raised;
    }
};

}  // namespace

const MeasureDefinition& ani_measure() {
    static const AniMeasure definition;
    return definition;
}

}  // namespace lcsk::engine
