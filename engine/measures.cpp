#include "engine/measures.hpp"

#include <stdexcept>

#include "engine/ani/ani_measure.hpp"
#include "engine/lcsk/lcsk_measure.hpp"

namespace lcsk::engine {
namespace {

// Journals store a measure's position here, so new ones go at the end.
std::vector<const MeasureDefinition*>& definitions() {
    static std::vector<const MeasureDefinition*> all{
        &lcsk_measure(),
        &lcsk_plus_measure(),
        &ani_measure(),
    };
    return all;
}

}  // namespace

const MeasureDefinition& definition_of(Measure measure) {
    return *definitions().at(static_cast<std::size_t>(measure));
}

std::vector<Measure> all_measures() {
    std::vector<Measure> all(definitions().size());
    for (std::size_t number = 0; number < all.size(); ++number) all[number] = static_cast<Measure>(number);
    return all;
}

std::vector<std::string_view> measure_names() {
    std::vector<std::string_view> all;
    all.reserve(definitions().size());
    for (const MeasureDefinition* definition : definitions()) all.push_back(definition->name());
    return all;
}

Measure register_measure(const MeasureDefinition& definition) {
    if (definition.columns().size() > max_columns) throw std::invalid_argument("a measure has too many columns");
    definitions().push_back(&definition);
    return static_cast<Measure>(definitions().size() - 1);
}

std::unique_ptr<Comparer> make_comparer(Options options, std::uint64_t typical_length, const RowOptions& rows) {
    const MeasureDefinition& measure = definition_of(options.measure);
    if (options.k == 0) options.k = default_k(options.alphabet);
    if (options.alphabet != Alphabet::dna) options.strand = Strand::forward;
    const auto refuse = [&](std::string_view what, std::string_view value) {
        throw std::invalid_argument(
            std::string("the measure ").append(measure.name()).append(" does not take ").append(what).append(value));
    };
    if (!measure.takes_alphabet(options.alphabet)) refuse("the alphabet ", name_of(options.alphabet));
    if (!measure.takes_algorithm(options.algorithm)) refuse("the algorithm ", name_of(options.algorithm));
    return measure.make_comparer(options, rows, typical_length);
}

Result to_result(Outcome outcome, Measure measure) {
    const Values& values = outcome.values;
    const MeasureDefinition& definition = definition_of(measure);
    return {.score = values.score,
            .strand = values.strand < 0 ? -1 : 1,
            .similarity = values.similarity,
            .algorithm = values.algorithm,
            .chain = std::move(outcome.chain),
            .ani = definition.value(Role::identity, values),
            .aligned_a = definition.value(Role::aligned_a, values),
            .aligned_b = definition.value(Role::aligned_b, values),
            .blocks = std::move(outcome.blocks)};
}

}  // namespace lcsk::engine
