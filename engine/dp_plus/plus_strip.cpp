#include "engine/dp_plus/plus_strip.hpp"

#include "engine/core/arithmetic.hpp"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dp_plus/plus_strip.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lcsk::engine::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// The labels are cut into planes of one cell each. Columns are reversed, so that an antidiagonal reads them in
// ascending order.
template <class Cell>
struct LabelPlanes {
    static constexpr unsigned cell_bits = 8 * sizeof(Cell);

    LabelPlanes(const StripLabels& labels, std::size_t padded_height, std::size_t k)
        : count(divide_up(std::bit_width(labels.unmatched), cell_bits)),
          height(padded_height),
          width(labels.columns.size() + k + 2 * height),
          rows(count * height, 0),
          columns(count * width) {
        for (std::size_t plane = 0; plane < count; ++plane) {
            const auto part = [shift = plane * cell_bits](Position label) { return static_cast<Cell>(label >> shift); };
            std::transform(labels.rows.begin(), labels.rows.end(), &rows[plane * height], part);
            Cell* place = std::fill_n(&columns[plane * width], height, part(labels.unmatched));
            place = std::transform(labels.columns.rbegin(), labels.columns.rend(), place, part);
            std::fill_n(place, k + height, part(labels.unmatched));
        }
    }

    // From where the strip's first row stands in that column.
    const Cell* columns_from(std::size_t column) const { return &columns[width - height - 1 - column]; }

    std::size_t count;
    std::size_t height;
    std::size_t width;
    Buffer<Cell> rows;
    Buffer<Cell> columns;
};

// A ring of the latest antidiagonals. Each pointer is to the strip's first row, and the rows above the strip lie
// before it.
template <class Cell>
class DiagonalRing {
public:
    DiagonalRing(std::size_t count, std::size_t margin, std::size_t height, Cell value)
        : count_(count), margin_(margin), stride_(margin + height), cells_(count * stride_, value) {}

    Cell* ago(std::size_t steps) {
        return &cells_[(latest_ >= steps ? latest_ - steps : latest_ + count_ - steps) * stride_ + margin_];
    }
    void step() { latest_ = latest_ + 1 == count_ ? 0 : latest_ + 1; }

private:
    std::size_t count_;
    std::size_t margin_;
    std::size_t stride_;
    Buffer<Cell> cells_;
    std::size_t latest_ = 0;
};

template <class Cell>
void fill_strip(const PlusRows<Cell>& above, const StripLabels& labels, PlusRows<Cell>& below, const Stop& stop) {
    const hn::CappedTag<Cell, 64 / sizeof(Cell)> tag;
    const std::size_t lanes = hn::Lanes(tag);
    const std::size_t k = above.row_count;
    const std::size_t height = labels.rows.size();
    const LabelPlanes<Cell> planes(labels, round_up(height, lanes), k);
    const std::size_t plane_count = planes.count;
    const Cell* row_labels = planes.rows.data();

    // Left of the range every row is level.
    DiagonalRing<Cell> best(2 * k + 1, round_up(k, lanes), planes.height, above.at(k - 1, above.first_column));
    DiagonalRing<Cell> longer(3, lanes, planes.height, 0);
    for (std::size_t steps = 0; steps <= 2 * k; ++steps) {
        for (std::size_t row = 0; row < k; ++row) (best.ago(steps) - k)[row] = above.at(row, above.first_column);
    }

    const auto new_piece = hn::Set(tag, static_cast<Cell>(k));
    const auto one = hn::Set(tag, 1);
    const std::size_t dropped_rows = k + height - below.row_count;
    for (std::size_t step = 0; step < dropped_rows + below.diagonal_count(); ++step, best.step(), longer.step()) {
        stop.check();
        Cell* now = best.ago(0);
        Cell* longer_now = longer.ago(0);
        if (step < above.diagonal_count()) {
            const Cell* given = &above.cells[step * above.stride()];
            std::copy_n(given, std::min(k, step + 1), now - k);
            longer_now[-1] = given[k];
        }
        if (step >= k) {
            const std::size_t column = step - k;  // of the strip's first row
            const Cell* left = best.ago(1);
            const Cell* diagonal = best.ago(2 * k) - k;
            const Cell* longer_before = longer.ago(2) - 1;
            const Cell* column_labels = planes.columns_from(column);
            const std::size_t first =
                column < above.column_count ? 0 : (column - above.column_count + 1) / lanes * lanes;
            const std::size_t end = std::min(height, column + 1);
            for (std::size_t row = first; row < end; row += lanes) {
                auto match = hn::Eq(hn::Load(tag, row_labels + row), hn::LoadU(tag, column_labels + row));
                for (std::size_t plane = 1; plane < plane_count; ++plane) {
                    match = hn::And(match, hn::Eq(hn::Load(tag, row_labels + plane * planes.height + row),
                                                  hn::LoadU(tag, column_labels + plane * planes.width + row)));
                }
                const auto base = hn::LoadU(tag, diagonal + row);
                const auto piece = hn::Max(new_piece, hn::Sub(hn::LoadU(tag, longer_before + row), base));
                const auto skip =
                    hn::Max(hn::Sub(hn::LoadU(tag, left + row - 1), base), hn::Sub(hn::Load(tag, left + row), base));
                hn::Store(hn::Add(base, hn::Max(skip, hn::IfThenElseZero(match, piece))), tag, now + row);
                hn::Store(hn::Add(base, hn::IfThenElse(match, hn::Add(piece, one), new_piece)), tag, longer_now + row);
            }
        }
        if (step >= dropped_rows) {
            Cell* kept = &below.cells[(step - dropped_rows) * below.stride()];
            std::copy_n(now + height - below.row_count, below.row_count, kept);
            kept[below.row_count] = longer_now[height - 1];
        }
    }
}

void fill_bytes(const PlusRows<std::uint8_t>& above, const StripLabels& labels, PlusRows<std::uint8_t>& below,
                const Stop& stop) {
    fill_strip(above, labels, below, stop);
}

void fill_words(const PlusRows<std::uint32_t>& above, const StripLabels& labels, PlusRows<std::uint32_t>& below,
                const Stop& stop) {
    fill_strip(above, labels, below, stop);
}

}  // namespace
}  // namespace lcsk::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::engine {

HWY_EXPORT(fill_bytes);
HWY_EXPORT(fill_words);

void fill_plus_strip(const PlusRows<std::uint8_t>& above, const StripLabels& labels, PlusRows<std::uint8_t>& below,
                     const Stop& stop) {
    HWY_DYNAMIC_DISPATCH(fill_bytes)(above, labels, below, stop);
}

void fill_plus_strip(const PlusRows<std::uint32_t>& above, const StripLabels& labels, PlusRows<std::uint32_t>& below,
                     const Stop& stop) {
    HWY_DYNAMIC_DISPATCH(fill_words)(above, labels, below, stop);
}

}  // namespace lcsk::engine
#endif
