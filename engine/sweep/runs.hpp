// Turns a pair's hits into its runs: all its maximal matches of at least k symbols.
#pragma once

#include "engine/core/problem.hpp"
#include "engine/sweep/seed_join.hpp"

namespace lcsk::engine {

// Resizes to that many unset runs, and grows by more than it must, since new memory is slow to touch.
void make_room_for_runs(Buffer<Match>& runs, std::size_t count);

// One strand's runs, in no order. On the minus strand, columns count along B's reverse complement.
class StrandRuns {
public:
    // Takes the runs of one of the join's pairs. The join must keep its hits for as long as the runs are used.
    void find(const SeedJoin& join, std::size_t pair, std::size_t strand, std::size_t k, const Stop& stop);

    std::size_t size() const { return measured_.size() + count_of_length_k_; }
    std::uint64_t symbols() const { return total_length(measured_) + std::uint64_t{k_} * count_of_length_k_; }

    template <class Visit>
    void for_each(Visit visit) const {
        for (const Match run : measured_) visit(run);
        for_each_hit(of_length_k_, [&visit, k = k_](Hit hit) { visit(Match{hit.row, hit.column, k}); });
    }

    // Replaces `kept` by the runs that pass the test.
    template <class Test>
    void copy_if(Buffer<Match>& kept, Test test) const {
        make_room_for_runs(kept, size());
        Match* next = kept.data();
        for_each([&next, test](Match run) {
            *next = run;
            next += test(run);
        });
        kept.resize(next - kept.data());
    }
    void copy_all(Buffer<Match>& kept) const {
        copy_if(kept, [](Match /*run*/) { return true; });
    }

private:
    Buffer<Match> measured_;
    HitBlocks unmeasured_;
    HitBlocks of_length_k_;  // in the join's memory
    std::size_t count_of_length_k_ = 0;
    Position k_ = 0;
};

// Orders the runs by row and then by column. `spare` is working memory.
void sort_runs(Buffer<Match>& runs, std::size_t rows, Buffer<Match>& spare);

}  // namespace lcsk::engine
