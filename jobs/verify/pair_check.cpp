#include "jobs/verify/pair_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/names.hpp"

namespace lcsk::jobs {
namespace {

using engine::Sequence;
using io::Status;

bool is_percentage(double value) {
    return value >= 0 && value <= 100;
}

std::string about(const Run& run, std::string_view fault) {
    return fmt::format("the run of {} at {} of A and {} of B {}", run.length, run.a_start, run.b_start, fault);
}

std::string about(const Block& block, std::string_view fault) {
    return fmt::format("the block at {} of A and {} of B {}", block.a_start, block.b_start, fault);
}

// Whether k-strings, or for lcsk+ one stretch, can make up this many symbols.
bool is_whole(std::int64_t length, const io::ResultsHeader& header) {
    return length >= header.k && (header.measure == Measure::lcsk_plus || length % header.k == 0);
}

// `free` is the part of both sequences that the runs may use, and shrinks past each of them.
Fault fault_in_order(std::span<const Run> runs, Block free, const io::ResultsHeader& header) {
    for (const Run& run : runs) {
        if (run.strand != free.strand) return about(run, "is on the wrong strand");
        if (!is_whole(run.length, header))
            return about(run, fmt::format("has a length that k = {} cannot give", header.k));
        if (run.a_start < free.a_start || run.b_start < free.b_start || run.length > free.a_end - run.a_start ||
            run.length > free.b_end - run.b_start) {
            return about(run, "overlaps the run before it, is out of order or is out of bounds");
        }
        free.a_start = run.a_start + run.length;
        if (free.strand > 0) free.b_start = run.b_start + run.length;
        if (free.strand < 0) free.b_end = run.b_start;
    }
    return std::nullopt;
}

Fault fault_in_blocks(std::span<const Run> runs, std::span<const Block> blocks, const Block& whole,
                      const io::ResultsHeader& header) {
    std::int64_t a_used = 0;
    for (const Block& block : blocks) {
        if (block.a_start < a_used || block.a_end <= block.a_start || block.a_end > whole.a_end || block.b_start < 0 ||
            block.b_end <= block.b_start || block.b_end > whole.b_end || (block.strand != 1 && block.strand != -1)) {
            return about(block, "overlaps the block before it, is out of order or is out of bounds");
        }
        a_used = block.a_end;
        if (block.matches < 0 || block.matches > block.columns ||
            block.matches > std::min(block.a_end - block.a_start, block.b_end - block.b_start)) {
            return about(block, "has more matches than it has room for");
        }
        const auto later =
            std::find_if(runs.begin(), runs.end(), [&](const Run& run) { return run.a_start >= a_used; });
        if (Fault fault = fault_in_order({runs.begin(), later}, block, header)) return fault;
        runs = {later, runs.end()};
    }
    if (!runs.empty()) return about(runs.front(), "lies in no block");

    std::vector<Block> along_b(blocks.begin(), blocks.end());
    std::sort(along_b.begin(), along_b.end(), [](const Block& x, const Block& y) { return x.b_start < y.b_start; });
    const auto overlap = std::adjacent_find(along_b.begin(), along_b.end(),
                                            [](const Block& x, const Block& y) { return x.b_end > y.b_start; });
    return overlap == along_b.end() ? Fault() : about(*overlap, "overlaps another in B");
}

Fault fault_in_identity(const io::PairRow& row, std::span<const Block> blocks) {
    double matches = 0;
    double columns = 0;
    for (const Block& block : blocks) {
        matches += static_cast<double>(block.matches);
        columns += static_cast<double>(block.columns);
    }
    if (row.status != Status::ok || std::abs(100 * matches / columns - row.ani) < 1e-9) return std::nullopt;
    return fmt::format("its blocks give an identity of {:.4f}, and its ani is {:.4f}", 100 * matches / columns,
                       row.ani);
}

bool symbols_match(const Run& run, const Sequence& a, const Sequence& b) {
    const auto in_a = a.symbols().subspan(run.a_start, run.length);
    const auto in_b = b.symbols().subspan(run.b_start, run.length);
    if (a.alphabet() != Alphabet::bytes && std::find(in_a.begin(), in_a.end(), engine::unmatchable) != in_a.end()) {
        return false;
    }
    if (run.strand > 0) return std::equal(in_a.begin(), in_a.end(), in_b.begin());
    return std::equal(in_a.begin(), in_a.end(), in_b.rbegin(), [](int x, int y) { return x + y == 3; });
}

// Adds the offsets within the run, counted along A, at which a record of `sequence` begins.
void add_borders(const Sequence& sequence, std::int64_t start, std::int64_t length, int strand,
                 std::vector<std::int64_t>& offsets) {
    const auto starts = sequence.record_starts();
    for (auto border = std::upper_bound(starts.begin(), starts.end(), start);
         border != starts.end() && *border < start + length; ++border) {
        offsets.push_back(strand > 0 ? *border - start : start + length - *border);
    }
}

}  // namespace

Fault fault_in_values(const io::PairRow& row, const io::Overview& overview) {
    const io::ResultsHeader& header = overview.header;
    const std::int64_t self_a = overview.sequences[row.a].self_score;
    const std::int64_t self_b = overview.sequences[row.b].self_score;
    const bool unreadable = self_a == io::missing_count || self_b == io::missing_count;
    if (unreadable != (row.status == Status::unreadable_input)) return "its status does not fit its sequences";
    if (unreadable) {
        const bool empty = row.score == io::missing_count && std::isnan(row.similarity) && std::isnan(row.ani);
        return empty ? Fault() : "it has values, though an input was unreadable";
    }
    if (row.score < 0 || row.score > std::min(self_a, self_b)) {
        return fmt::format("its score of {} is not between 0 and the lower self-score", row.score);
    }
    const double similarity = engine::similarity(row.score, self_a, self_b);
    if (!(std::abs(row.similarity - similarity) < 1e-12)) {
        return fmt::format("its score of {} gives a similarity of {:.6f}, not {:.6f}", row.score, similarity,
                           row.similarity);
    }
    if (row.similarity < header.min_similarity || row.ani < header.min_ani) return "it is under the job's threshold";
    if (row.strand < 0 && header.strand == Strand::forward) return "it is on a strand that the job leaves out";
    if (header.measure != Measure::ani)
        return row.status == Status::ok ? Fault() : "its status does not fit the measure";
    const bool ani_fits = row.status == Status::ok ? is_percentage(row.ani) : std::isnan(row.ani);
    if (ani_fits && is_percentage(row.aligned_a) && is_percentage(row.aligned_b)) return std::nullopt;
    return "its ani or aligned fractions are out of range, or do not fit its status";
}

Fault fault_in_chain(const io::PairRow& row, std::span<const Run> runs, std::span<const Block> blocks,
                     const io::Overview& overview) {
    const io::ResultsHeader& header = overview.header;
    if (row.status == Status::unreadable_input) {
        return runs.empty() && blocks.empty() ? Fault() : "it has a chain, though an input was unreadable";
    }
    const Block whole{0, overview.sequences[row.a].length, 0, overview.sequences[row.b].length, row.strand};
    const bool is_ani = header.measure == Measure::ani;
    if (Fault fault = is_ani ? fault_in_blocks(runs, blocks, whole, header) : fault_in_order(runs, whole, header)) {
        return fault;
    }
    std::int64_t total = 0;
    for (const Run& run : runs) total += header.measure == Measure::lcsk_plus ? run.length : run.length / header.k;
    if (total != row.score) return fmt::format("its chain adds up to {}, and its score is {}", total, row.score);
    return is_ani ? fault_in_identity(row, blocks) : Fault();
}

Fault fault_in_matches(std::span<const Run> runs, const Sequence& a, const Sequence& b,
                       const io::ResultsHeader& header) {
    std::vector<std::int64_t> cuts;
    for (const Run& run : runs) {
        if (!symbols_match(run, a, b)) return about(run, "does not match");
        cuts.assign({0, run.length});
        add_borders(a, run.a_start, run.length, 1, cuts);
        add_borders(b, run.b_start, run.length, run.strand, cuts);
        std::sort(cuts.begin(), cuts.end());
        const auto broken = [&](std::int64_t from, std::int64_t to) {
            return from != to && !is_whole(to - from, header);
        };
        if (std::adjacent_find(cuts.begin(), cuts.end(), broken) != cuts.end()) {
            return about(run, "has a k-string that crosses from one record into the next");
        }
    }
    return std::nullopt;
}

}  // namespace lcsk::jobs
