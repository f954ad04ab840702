// A Layout as the integer columns of /coverage. docs/formats.md describes them.
#include <fmt/core.h>

#include <numeric>

#include "io/error.hpp"
#include "jobs/pairs/layout.hpp"

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;
using Column = std::vector<std::uint32_t>;

class ColumnReader {
public:
    ColumnReader(const io::CoverageColumns& columns, std::string_view file) : columns_(columns), file_(file) {}

    void require(bool holds, std::string_view column) const {
        if (!holds) throw io::WorkError(fmt::format("{} is damaged: /coverage/{} is not valid", file_, column));
    }

    Column read(const std::string& name, std::uint64_t limit, const Column* same_size = nullptr) const {
        const auto found = columns_.find(name);
        require(found != columns_.end() && (same_size == nullptr || same_size->size() == found->second.size()), name);
        for (const std::int64_t value : found->second) require(static_cast<std::uint64_t>(value) < limit, name);
        return {found->second.begin(), found->second.end()};
    }

private:
    const io::CoverageColumns& columns_;
    std::string_view file_;
};

PairSet read_pairs(const io::Overview& overview, const ColumnReader& columns) {
    const std::vector<io::SequenceRow>& rows = overview.sequences;
    PairSet pairs;
    pairs.queries.resize(rows.size());
    if (overview.header.pairing == io::Pairing::against_references) {
        pairs.shape = Shape::cross;
        pairs.queries.resize(std::count_if(rows.begin(), rows.end(), [](const auto& row) { return row.is_query; }));
        pairs.references = columns.read("references", rows.size());
    } else if (overview.header.pairing == io::Pairing::listed) {
        pairs.shape = Shape::listed;
        const Column a = columns.read("listed_a", rows.size());
        const Column b = columns.read("listed_b", rows.size(), &a);
        for (std::size_t index = 0; index < a.size(); ++index) pairs.listed.push_back({a[index], b[index]});
    }
    std::iota(pairs.queries.begin(), pairs.queries.end(), 0);
    return pairs;
}

std::vector<Content> read_sequence(const Layout& layout, const ColumnReader& columns) {
    std::vector<Content> sequence;
    std::vector<bool> seen(layout.content_count());
    for (const std::uint32_t row : columns.read("contents", layout.sequences().size())) {
        const Content content = layout.content_of(row);
        columns.require(content != no_content && !seen[content], "contents");
        seen[content] = true;
        sequence.push_back(content);
    }
    columns.require(sequence.size() == seen.size(), "contents");
    return sequence;
}

ContentPairs read_scope(std::uint64_t content_count, const ColumnReader& columns) {
    const Column first_begin = columns.read("first_begin", content_count);
    const Column first_end = columns.read("first_end", content_count + 1, &first_begin);
    const Column second_begin = columns.read("second_begin", content_count, &first_begin);
    const Column second_end = columns.read("second_end", content_count + 1, &first_begin);
    ContentPairs scope;
    for (std::size_t index = 0; index < first_begin.size(); ++index) {
        const io::Rectangle rectangle{first_begin[index], first_end[index], second_begin[index], second_end[index]};
        columns.require(rectangle.lies_within(content_count), "first_begin");
        scope.add(rectangle);
    }
    return scope;
}

}  // namespace

Layout Layout::from_stored(io::Description description, std::string_view file) {
    const ColumnReader columns(description.coverage, file);
    const std::int64_t stored_total = description.overview.header.pairs_total;
    PairSet pairs = read_pairs(description.overview, columns);
    Layout layout(std::move(description.overview), std::move(pairs));
    layout.renumber(read_sequence(layout, columns));
    layout.set_scope(read_scope(layout.content_count(), columns));
    columns.require(layout.header().pairs_total == stored_total, "first_begin");
    return layout;
}

io::CoverageColumns Layout::coverage() const {
    io::CoverageColumns columns;
    const auto add = [&](const char* name, const auto& rows, auto value_of) {
        std::vector<std::int64_t>& column = columns[name];
        column.reserve(rows.size());
        for (const auto& row : rows) column.push_back(std::invoke(value_of, row));
    };
    add("contents", order_, std::identity());
    const std::vector<io::Rectangle> rectangles = scope_.rectangles();
    add("first_begin", rectangles, &io::Rectangle::first_begin);
    add("first_end", rectangles, &io::Rectangle::first_end);
    add("second_begin", rectangles, &io::Rectangle::second_begin);
    add("second_end", rectangles, &io::Rectangle::second_end);
    if (pairs_.shape == Shape::cross) add("references", pairs_.references, std::identity());
    if (pairs_.shape == Shape::listed) {
        add("listed_a", pairs_.listed, &RowPair::a);
        add("listed_b", pairs_.listed, &RowPair::b);
    }
    return columns;
}

}  // namespace lcsk::jobs
