#include "jobs/pairs/job_layout.hpp"

#include <fmt/format.h>

#include <numeric>

#include "io/base/error.hpp"

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;
using Numbers = std::vector<std::uint32_t>;

class ColumnReader {
public:
    ColumnReader(const io::CoverageColumns& columns, std::string_view file) : columns_(columns), file_(file) {}

    void require(bool holds, std::string_view column) const {
        if (!holds) throw io::WorkError(fmt::format("{} is damaged: /coverage/{} is not valid", file_, column));
    }

    Numbers read(const std::string& name, std::uint64_t limit, const Numbers* same_size = nullptr) const {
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
        const Numbers a = columns.read("listed_a", rows.size());
        const Numbers b = columns.read("listed_b", rows.size(), &a);
        for (std::size_t index = 0; index < a.size(); ++index) pairs.listed.push_back({a[index], b[index]});
    }
    std::iota(pairs.queries.begin(), pairs.queries.end(), 0);
    return pairs;
}

std::vector<SequenceId> read_id_order(const JobLayout& layout, const ColumnReader& columns) {
    std::vector<SequenceId> sequence;
    std::vector<bool> seen(layout.ids().count());
    for (const std::uint32_t row : columns.read("contents", layout.sequences().size())) {
        const SequenceId id = layout.ids().id_of(row);
        columns.require(id != no_id && !seen[id], "contents");
        seen[id] = true;
        sequence.push_back(id);
    }
    columns.require(sequence.size() == seen.size(), "contents");
    return sequence;
}

PairRanges read_rectangles(const std::string& prefix, std::uint64_t id_count, const ColumnReader& columns) {
    const Numbers first_begin = columns.read(prefix + "first_begin", id_count);
    const Numbers first_end = columns.read(prefix + "first_end", id_count + 1, &first_begin);
    const Numbers second_begin = columns.read(prefix + "second_begin", id_count, &first_begin);
    const Numbers second_end = columns.read(prefix + "second_end", id_count + 1, &first_begin);
    PairRanges pairs;
    for (std::size_t index = 0; index < first_begin.size(); ++index) {
        const io::Rectangle rectangle{first_begin[index], first_end[index], second_begin[index], second_end[index]};
        columns.require(rectangle.lies_within(id_count), prefix + "first_begin");
        pairs.add(rectangle);
    }
    return pairs;
}

}  // namespace

JobLayout layout_from_stored(io::Description description, std::string_view file) {
    const ColumnReader columns(description.coverage, file);
    PairSet pairs = read_pairs(description.overview, columns);
    const bool has_stand_ins = description.coverage.contains("stand_ins");
    std::vector<io::SequenceRow>& rows = description.overview.sequences;
    for (const std::uint32_t row : has_stand_ins ? columns.read("stand_ins", rows.size()) : Numbers()) {
        rows[row].is_stand_in = true;
    }
    JobLayout layout(std::move(description.overview), std::move(pairs));
    layout.renumber(read_id_order(layout, columns));
    layout.set_covered(read_rectangles("", layout.ids().count(), columns));
    if (has_stand_ins) layout.postpone(read_rectangles("postponed_", layout.ids().count(), columns));
    const io::ResultsHeader& header = layout.header();
    const bool is_partial = header.pairs_done < header.pairs_total && layout.pair_count() == header.pairs_done;
    columns.require(layout.pair_count() == header.pairs_total || is_partial, "first_begin");
    return layout;
}

io::CoverageColumns coverage_of(const JobLayout& layout) {
    const PairSet& pairs = layout.pairs();
    io::CoverageColumns columns;
    const auto add = [&](const std::string& name, const auto& rows, auto value_of) {
        std::vector<std::int64_t>& column = columns[name];
        column.reserve(rows.size());
        for (const auto& row : rows) column.push_back(std::invoke(value_of, row));
    };
    add("contents", layout.ids().first_rows(), std::identity());
    const auto add_rectangles = [&](const std::string& prefix, const std::vector<io::Rectangle>& rectangles) {
        add(prefix + "first_begin", rectangles, &io::Rectangle::first_begin);
        add(prefix + "first_end", rectangles, &io::Rectangle::first_end);
        add(prefix + "second_begin", rectangles, &io::Rectangle::second_begin);
        add(prefix + "second_end", rectangles, &io::Rectangle::second_end);
    };
    add_rectangles("", layout.covered().rectangles());
    for (std::int64_t row = 0; row < std::ssize(layout.sequences()); ++row) {
        if (layout.sequences()[row].is_stand_in) columns["stand_ins"].push_back(row);
    }
    if (columns.contains("stand_ins")) add_rectangles("postponed_", layout.postponed().rectangles());
    if (pairs.shape == Shape::cross) add("references", pairs.references, std::identity());
    if (pairs.shape == Shape::listed) {
        add("listed_a", pairs.listed, &SequencePair::a);
        add("listed_b", pairs.listed, &SequencePair::b);
    }
    return columns;
}

}  // namespace lcsk::jobs
