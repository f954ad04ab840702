#include "engine/sweep/runs.hpp"

#include <array>
#include <numeric>
#include <utility>

#include "engine/core/workers.hpp"

namespace lcsk::engine {
namespace {

constexpr std::size_t runs_per_block = 64;
// Fewer runs than this are not worth a second thread.
constexpr std::size_t runs_per_task = std::size_t{1} << 17;
constexpr unsigned widest_digit = 12;

// Copies the hits roughly in the order of their rows. Related sequences are then both read from left to right, which
// takes a fraction of the time of reading them at random.
void copy_by_rows(const HitBlocks& blocks, std::size_t count, std::size_t rows, Buffer<Match>& runs) {
    const unsigned digit_bits = std::min<unsigned>(std::bit_width(count / 8), widest_digit - 2);
    const std::size_t shift = minus_or_zero(std::bit_width(rows), digit_bits);
    std::array<std::size_t, 1U << widest_digit> starts;
    std::fill_n(starts.begin(), 1U << digit_bits, 0);
    for_each_hit(blocks, [&](Hit hit) { ++starts[std::size_t{hit.row} >> shift]; });
    std::exclusive_scan(starts.begin(), starts.begin() + (1U << digit_bits), starts.begin(), std::size_t{0});
    make_room_for_runs(runs, count);
    for_each_hit(blocks, [&, first = runs.data()](Hit hit) {
        first[starts[std::size_t{hit.row} >> shift]++] = {hit.row, hit.column, 0};
    });
}

// Each round compares two words of every match that has not ended, so that no branch depends on a match's length.
// The runs that it stores may overwrite the hits. Returns their end. The symbols of the `coming` hits are fetched.
template <unsigned log_bits>
Match* measure_block(const PackedStrand& a, const PackedStrand& b, std::span<const Match> hits,
                     std::span<const Match> coming, std::size_t k, Match* runs) {
    constexpr std::size_t most_rounds = 10;
    std::array<Position, runs_per_block> lengths;
    std::array<std::uint32_t, runs_per_block> unfinished;
    const Packed::DoubleStep<log_bits> step(a.packed, b.packed);
    std::size_t count = 0;
    Position last_row = 0;
    Position last_column = 0;
    for (std::uint32_t i = 0; i < hits.size(); ++i) {
        if (i < coming.size()) {
            a.packed.prefetch(coming[i].row + 64);
            b.packed.prefetch(coming[i].column);
            b.packed.prefetch(coming[i].column + 128);
        }
        lengths[i] = step.equal_from(hits[i].row, hits[i].column);
        unfinished[count] = i;
        count += lengths[i] == step.symbols;
        last_row = std::max(last_row, hits[i].row);
        last_column = std::max(last_column, hits[i].column);
    }
    // No round may start past the end of a sequence.
    const std::size_t room =
        std::min({a.packed.size() - last_row, b.packed.size() - last_column, most_rounds * step.symbols});
    for (std::size_t done = step.symbols; done < room && count > 2; done += step.symbols) {
        for (const std::uint32_t i : std::span(unfinished.data(), std::exchange(count, 0))) {
            const Position more = step.equal_from(hits[i].row + done, hits[i].column + done);
            lengths[i] += more;
            unfinished[count] = i;
            count += more == step.symbols;
        }
    }
    const auto limit_of = [&](Match hit) {
        return std::min(a.stretch_at(hit.row).end - hit.row, b.stretch_at(hit.column).end - hit.column);
    };
    for (const std::uint32_t i : std::span(unfinished.data(), count)) {
        const std::size_t done = lengths[i];
        const std::size_t limit = minus_or_zero(limit_of(hits[i]), done);
        lengths[i] += equal_after(a.packed, hits[i].row + done, b.packed, hits[i].column + done, limit);
    }
    for (std::size_t i = 0; i < hits.size(); ++i) {
        const Position length = std::min(lengths[i], limit_of(hits[i]));
        *runs = {hits[i].row, hits[i].column, length};
        runs += length >= k;
    }
    return runs;
}

// Sets each run's length, and drops those that are shorter than k.
void measure_runs(const PackedStrand& a, const PackedStrand& b, std::size_t k, Buffer<Match>& runs, const Stop& stop) {
    const std::size_t tasks = divide_up(runs.size(), runs_per_task);
    std::vector<Match*> ends(tasks);
    share_out(tasks, tasks > 1 ? thread_count() : 1, [&](std::size_t task, NoScratch& /*unused*/) {
        Match* next = &runs[task * runs_per_task];
        std::span<const Match> rest(next, std::min(runs_per_task, runs.size() - task * runs_per_task));
        while (!rest.empty()) {
            stop.check();
            const std::span<const Match> block = rest.first(std::min(runs_per_block, rest.size()));
            rest = rest.subspan(block.size());
            next = (a.packed.holds_bases() ? measure_block<1> : measure_block<3>)(a, b, block, rest, k, next);
        }
        ends[task] = next;
    });
    Match* end = runs.data();
    for (std::size_t task = 0; task < tasks; ++task) {
        Match* first = &runs[task * runs_per_task];
        end = first == end ? ends[task] : std::copy(first, ends[task], end);
    }
    runs.resize(end - runs.data());
}

}  // namespace

void make_room_for_runs(Buffer<Match>& runs, std::size_t count) {
    if (count > runs.capacity()) {
        runs = Buffer<Match>();
        runs.reserve(count + count / 4);
    }
    runs.resize(count);
}

void StrandRuns::find(const SeedJoin& join, std::size_t pair, std::size_t strand, std::size_t k, const Stop& stop) {
    const auto& [a, b, most_hits] = join.pairs()[pair];
    k_ = static_cast<Position>(k);
    count_of_length_k_ = join.hit_count(pair, strand, HitKind::of_length_k);
    join.list_blocks(pair, strand, HitKind::of_length_k, of_length_k_);
    join.list_blocks(pair, strand, HitKind::unmeasured, unmeasured_);
    copy_by_rows(unmeasured_, join.hit_count(pair, strand, HitKind::unmeasured), a->forward().packed.size(), measured_);
    measure_runs(a->forward(), strand == 0 ? b->forward() : b->reverse(), k, measured_, stop);
}

// A radix sort orders the rows, since it has no branch to mispredict. Few runs share a row.
void sort_runs(Buffer<Match>& runs, std::size_t rows, Buffer<Match>& spare) {
    const auto start_of = [](const Match& run) { return std::uint64_t{run.row} << 32 | run.column; };
    if (runs.size() <= 16) {
        std::ranges::sort(runs, {}, start_of);
        return;
    }
    const unsigned row_bits = std::bit_width(rows);
    const std::size_t passes = divide_up(row_bits, std::min<unsigned>(std::bit_width(runs.size()), widest_digit));
    const std::size_t digit_bits = divide_up(row_bits, passes);
    const Position mask = (1U << digit_bits) - 1;
    make_room_for_runs(spare, runs.size());
    std::array<std::size_t, 1U << widest_digit> starts;
    for (std::size_t shift = 0; shift < row_bits; shift += digit_bits) {
        std::fill_n(starts.begin(), mask + 1, 0);
        for (const Match& run : runs) ++starts[run.row >> shift & mask];
        std::exclusive_scan(starts.begin(), starts.begin() + mask + 1, starts.begin(), std::size_t{0});
        for (const Match& run : runs) spare[starts[run.row >> shift & mask]++] = run;
        runs.swap(spare);
    }
    const auto same_row = [](const Match& one, const Match& other) { return one.row == other.row; };
    for (auto first = runs.begin(); (first = std::adjacent_find(first, runs.end(), same_row)) != runs.end();) {
        const auto end = std::find_if(first + 2, runs.end(), [&](const Match& run) { return run.row != first->row; });
        std::ranges::sort(first, end, {}, &Match::column);
        first = end;
    }
}

}  // namespace lcsk::engine
