// The public header's functions: a tile of one pair.

#include "engine/measures.hpp"

namespace lcsk {

Result compare(std::string_view a, std::string_view b, const Options& options) {
    return compare(std::span(&a, 1), std::span(&b, 1), options);
}

Result compare(std::span<const std::string_view> a, std::span<const std::string_view> b, const Options& options) {
    using engine::Sequence;
    auto first = std::make_shared<const Sequence>(Sequence::from_records(options.alphabet, a));
    auto second = std::make_shared<const Sequence>(Sequence::from_records(options.alphabet, b));
    const auto comparer = engine::make_comparer(options, std::max(first->size(), second->size()));
    const engine::Stop never;
    const std::unique_ptr<engine::Tile> tile =
        comparer->make_tile({comparer->prepare(std::move(first), never), comparer->prepare(std::move(second), never)},
                            {{0, 1}}, UINT64_MAX, never);
    Result result;
    tile->compare([&](std::size_t /*pair_index*/, engine::Outcome&& outcome) {
        result = engine::to_result(std::move(outcome), options.measure);
    });
    return result;
}

}  // namespace lcsk
