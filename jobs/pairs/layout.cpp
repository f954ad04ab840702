#include "jobs/pairs/layout.hpp"

#include <numeric>

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;

constexpr std::uint32_t no_reference = UINT32_MAX;

std::uint64_t joined(std::uint32_t high, std::uint32_t low) {
    return std::uint64_t{high} << 32 | low;
}

std::uint64_t unordered(std::uint32_t a, std::uint32_t b) {
    return joined(std::min(a, b), std::max(a, b));
}

auto first_listed(const std::vector<std::pair<std::uint64_t, Place>>& listed, std::uint64_t contents) {
    return std::lower_bound(listed.begin(), listed.end(), std::pair(contents, Place{0}));
}

}  // namespace

Layout::Layout(io::Overview overview, PairSet pairs)
    : overview_(std::move(overview)),
      pairs_(std::move(pairs)),
      content_of_(sequences().size(), no_content),
      reference_index_(sequences().size(), no_reference) {
    for (std::uint32_t index = 0; index < pairs_.references.size(); ++index) {
        reference_index_[pairs_.references[index]] = index;
    }
    std::vector<std::pair<engine::Digest, std::uint32_t>> digests;
    for (std::uint32_t row = 0; row < sequences().size(); ++row) {
        if (is_readable(sequences()[row])) digests.emplace_back(sequences()[row].digest, row);
    }
    std::sort(digests.begin(), digests.end());
    std::vector<std::uint32_t> order;
    for (const auto& [digest, row] : digests) {
        if (order.empty() || sequences()[order.back()].digest != digest) order.push_back(row);
        content_of_[row] = static_cast<Content>(order.size() - 1);
    }
    by_digest_.resize(order.size());
    std::iota(by_digest_.begin(), by_digest_.end(), 0);
    number_contents(std::move(order));
}

void Layout::renumber(std::span<const Content> sequence) {
    std::vector<Content> numbers(sequence.size());
    std::vector<std::uint32_t> order;
    for (const Content old : sequence) {
        numbers[old] = static_cast<Content>(order.size());
        order.push_back(order_[old]);
    }
    for (Content& content : content_of_) content = content == no_content ? no_content : numbers[content];
    for (Content& content : by_digest_) content = numbers[content];
    scope_ = scope_.renumbered(numbers);
    number_contents(std::move(order));
}

// Derives the other tables from content_of_.
void Layout::number_contents(std::vector<std::uint32_t> order) {
    order_ = std::move(order);
    for (auto* counts : {&member_starts_, &queries_before_, &references_before_}) counts->assign(order_.size() + 1, 0);
    for (std::uint32_t row = 0; row < content_of_.size(); ++row) {
        if (content_of_[row] == no_content) continue;
        ++member_starts_[content_of_[row] + 1];
        queries_before_[content_of_[row] + 1] += row < pairs_.queries.size() ? 1 : 0;
        references_before_[content_of_[row] + 1] += reference_index_[row] != no_reference ? 1 : 0;
    }
    for (auto* counts : {&member_starts_, &queries_before_, &references_before_}) {
        std::partial_sum(counts->begin(), counts->end(), counts->begin());
    }
    members_.resize(member_starts_.back());
    std::vector<std::uint32_t> next = member_starts_;
    for (std::uint32_t row = 0; row < content_of_.size(); ++row) {
        if (content_of_[row] != no_content) members_[next[content_of_[row]]++] = row;
    }

    listed_.clear();
    for (Place place = 0; place < pairs_.listed.size(); ++place) {
        const Content a = content_of_[pairs_.listed[place].a];
        const Content b = content_of_[pairs_.listed[place].b];
        if (a != no_content && b != no_content) listed_.emplace_back(unordered(a, b), place);
    }
    std::sort(listed_.begin(), listed_.end());
}

std::vector<Content> Layout::numbers_in(const Layout& other) const {
    std::vector<Content> numbers(content_count(), no_content);
    auto theirs = other.by_digest_.begin();
    for (const Content ours : by_digest_) {
        const engine::Digest& digest = sequence_of(ours).digest;
        while (theirs != other.by_digest_.end() && other.sequence_of(*theirs).digest < digest) ++theirs;
        if (theirs != other.by_digest_.end() && other.sequence_of(*theirs).digest == digest) numbers[ours] = *theirs;
    }
    return numbers;
}

ContentPairs Layout::all_pairs() const {
    ContentPairs all;
    if (pairs_.shape == Shape::listed) {
        for (const auto& [contents, place] : listed_) all.add_pair(contents >> 32, static_cast<Content>(contents));
        return all;
    }
    std::vector<Interval> queries;
    std::vector<Interval> references;
    for (Content x = 0; x < content_count(); ++x) {
        if (is_query(x)) queries.push_back({x, x + 1});
        if (is_reference(x)) references.push_back({x, x + 1});
        if (count(Span{x, x, x + 1}) > 0) all.add_pair(x, x);
    }
    coalesce(queries);
    coalesce(references);
    all.add_product(queries, pairs_.shape == Shape::cross ? references : queries);
    return all;
}

void Layout::set_scope(ContentPairs scope) {
    scope_ = std::move(scope);
    const std::uint64_t queries = queries_before_.back();
    std::uint64_t readable = listed_.size();
    if (pairs_.shape == Shape::all_against_all) readable = queries * (queries - 1) / 2;
    if (pairs_.shape == Shape::cross) readable = queries * references_before_.back();
    unreadable_count_ = header().shard_index <= 1 ? pairs_.size() - readable : 0;
    header().pairs_total = static_cast<std::int64_t>(count(scope_) + unreadable_count_);
}

std::uint64_t Layout::count(const Span& span) const {
    const Content x = span.row;
    if (pairs_.shape == Shape::listed) {
        return first_listed(listed_, joined(x, span.end)) - first_listed(listed_, joined(x, span.begin));
    }
    const std::uint64_t own_queries = queries_before_[x + 1] - queries_before_[x];
    const std::uint64_t queries = queries_before_[span.end] - queries_before_[span.begin];
    const bool with_itself = span.begin == x;
    if (pairs_.shape == Shape::all_against_all) {
        return own_queries * queries - (with_itself ? own_queries * (own_queries + 1) / 2 : 0);
    }
    const std::uint64_t own_references = references_before_[x + 1] - references_before_[x];
    const std::uint64_t references = references_before_[span.end] - references_before_[span.begin];
    return own_queries * references + own_references * (queries - (with_itself ? own_queries : 0));
}

std::uint64_t Layout::count(const ContentPairs& pairs) const {
    std::uint64_t total = 0;
    for (const Span& span : pairs.spans()) total += count(span);
    return total;
}

// A place is the index in an explicit list; otherwise a's row, followed by b's row or its index among the references.
void Layout::find_places(Content x, Content y, std::vector<Place>& places) const {
    places.clear();
    if (pairs_.shape == Shape::listed) {
        const std::uint64_t contents = unordered(x, y);
        for (auto found = first_listed(listed_, contents); found != listed_.end() && found->first == contents;) {
            places.push_back((found++)->second);
        }
        return;
    }
    const auto add_if_crossed = [&](std::uint32_t a, std::uint32_t b) {
        if (a < pairs_.queries.size() && reference_index_[b] != no_reference) {
            places.push_back(joined(a, reference_index_[b]));
        }
    };
    for (const std::uint32_t a : rows_of(x)) {
        for (const std::uint32_t b : rows_of(y)) {
            if (pairs_.shape == Shape::cross) {
                add_if_crossed(a, b);
                if (x != y) add_if_crossed(b, a);
            } else if (x != y || a < b) {
                places.push_back(unordered(a, b));
            }
        }
    }
}

bool Layout::is_first_of_its_kind(RowPair pair) const {
    const Content x = content_of_[pair.a];
    const Content y = content_of_[pair.b];
    if (pairs_.shape == Shape::listed) {
        const auto found = first_listed(listed_, unordered(x, y));
        return found != listed_.end() && pairs_.listed[found->second] == pair;
    }
    if (pair.a != order_[x]) return false;  // queries are the lowest rows
    if (pairs_.shape == Shape::all_against_all) {
        return x != y ? pair.b == order_[y] : rows_of(x).size() > 1 && pair.b == rows_of(x)[1];
    }
    if (is_query(y) && is_reference(x) && order_[y] < order_[x]) return false;
    const auto is_earlier = [&](std::uint32_t row) { return reference_index_[row] < reference_index_[pair.b]; };
    return std::none_of(rows_of(y).begin(), rows_of(y).end(), is_earlier);
}

RowPair Layout::pair_at(Place place) const {
    if (pairs_.shape == Shape::listed) return pairs_.listed[place];
    const auto second = static_cast<std::uint32_t>(place);
    return {static_cast<std::uint32_t>(place >> 32), pairs_.shape == Shape::cross ? pairs_.references[second] : second};
}

void Layout::for_each_unreadable(const std::function<void(Place)>& visit) const {
    if (unreadable_count_ == 0) return;
    const auto unreadable = [this](std::uint32_t row) { return content_of_[row] == no_content; };
    if (pairs_.shape == Shape::listed) {
        for (Place place = 0; place < pairs_.listed.size(); ++place) {
            if (unreadable(pairs_.listed[place].a) || unreadable(pairs_.listed[place].b)) visit(place);
        }
        return;
    }
    const bool cross = pairs_.shape == Shape::cross;
    const std::vector<std::uint32_t>& seconds = cross ? pairs_.references : pairs_.queries;
    for (const std::uint32_t a : pairs_.queries) {
        if (!unreadable(a)) continue;
        for (std::uint32_t index = cross ? 0 : a + 1; index < seconds.size(); ++index) visit(joined(a, index));
    }
    for (std::uint32_t index = 0; index < seconds.size(); ++index) {
        if (!unreadable(seconds[index])) continue;
        for (std::uint32_t a = 0; a < (cross ? pairs_.queries.size() : index); ++a) {
            if (!unreadable(a)) visit(joined(a, index));
        }
    }
}

}  // namespace lcsk::jobs
