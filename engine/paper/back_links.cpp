#include "engine/paper/back_links.hpp"

#include <algorithm>

namespace lcsk::engine::paper {
namespace {

constexpr std::size_t stripe_count = 8;
constexpr std::size_t links_per_threshold = 3;

void append_chain(const Region& region, std::size_t k, const ThresholdPass& pass, std::vector<Match>& chain) {
    std::vector<Match> linked;
    std::vector<Region> gaps;  // after those linked matches that the next one does not follow at once
    {
        BackLinks links(region, k);
        const std::size_t score = pass(region, &links);
        linked = links.finish(score);
        for (std::size_t index = 0; index < linked.size(); ++index) {
            const Match& match = linked[index];
            const Match* next = index + 1 < linked.size() ? &linked[index + 1] : nullptr;
            if (match.length == (next != nullptr ? next->length - 1 : score)) continue;
            Region gap{match.row + k, links.end_of_stripe(match.row), match.column + k, region.end_column};
            if (next != nullptr) {
                gap.end_row = std::min(gap.end_row, next->row - k + 1);
                gap.end_column = next->column - k + 1;
            }
            gaps.push_back(gap);
        }
    }
    auto gap = gaps.begin();
    for (const Match& match : linked) {
        chain.push_back({match.row, match.column, static_cast<Position>(k)});
        if (gap != gaps.end() && gap->first_row == match.row + k) append_chain(*gap++, k, pass, chain);
    }
}

}  // namespace

BackLinks::BackLinks(const Region& region, std::size_t k)
    : region_(region),
      k_(k),
      stripe_rows_(divide_up(region.end_row - region.first_row, stripe_count)),
      link_budget_(links_per_threshold * region.most_thresholds(k)),
      link_of_rank_(region.most_thresholds(k) + 1, ChainLinks::none) {}

std::size_t BackLinks::end_of_stripe(std::size_t row) const {
    return std::min(region_.end_row, row + stripe_rows_ - (row - region_.first_row) % stripe_rows_);
}

void BackLinks::apply_changes_up_to(std::size_t row) {
    for (; !recent_.empty() && recent_.front().row + k_ <= row; recent_.pop_front()) {
        links_.replace(link_of_rank_[recent_.front().rank], recent_.front().link);
    }
}

void BackLinks::lowered(std::size_t rank, std::size_t row, Position column) {
    apply_changes_up_to(row);
    const Match match{static_cast<Position>(row), column, static_cast<Position>(rank)};
    ChainLinks::Id link = link_of_rank_[rank - 1];
    if (links_.peak_count() > link_budget_ && rank > 1 && row < end_of_stripe(links_.match(link).row)) {
        links_.retain(link);
    } else {
        link = links_.add(match, link);
    }
    recent_.push_back({match.row, match.length, link});
}

std::vector<Match> BackLinks::finish(std::size_t score) {
    apply_changes_up_to(region_.end_row + k_);
    return links_.trace(link_of_rank_[score]);
}

Solution solve_by_thresholds(const Problem& problem, const ThresholdPass& pass) {
    const Region whole{0, problem.a.size() - problem.k + 1, 0, problem.b.size() - problem.k + 1};
    if (!problem.want_chain) return {static_cast<std::int64_t>(pass(whole, nullptr)), {}};
    Solution solution;
    append_chain(whole, problem.k, pass, solution.chain);
    solution.score = std::ssize(solution.chain);
    return solution;
}

// In k rows each threshold changes at most k times. The pool of links is held twice while it grows.
double back_link_bytes(const ProblemSize& size) {
    if (!size.want_chain) return 0;
    const double recent = size.shorter();
    const double links = (links_per_threshold + stripe_count) * size.most_thresholds() + recent;
    return 2 * ChainLinks::bytes_per_link * links + 3 * sizeof(Position) * recent +
           (sizeof(ChainLinks::Id) + 2 * sizeof(Match)) * size.most_thresholds();
}

}  // namespace lcsk::engine::paper
