#include "jobs/pairs/pair_map.hpp"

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

auto first_listed(const std::vector<std::pair<std::uint64_t, PairIndex>>& listed, std::uint64_t both_ids) {
    return std::lower_bound(listed.begin(), listed.end(), std::pair(both_ids, PairIndex{0}));
}

}  // namespace

SequenceIds::SequenceIds(std::span<const io::SequenceRow> sequences) : id_of_row_(sequences.size(), no_id) {
    std::vector<std::pair<engine::Digest, std::uint32_t>> digests;
    for (std::uint32_t row = 0; row < sequences.size(); ++row) {
        if (is_readable(sequences[row])) digests.emplace_back(sequences[row].digest, row);
    }
    std::sort(digests.begin(), digests.end());
    by_digest_.reserve(digests.size());
    for (const auto& [digest, row] : digests) {
        if (by_digest_.empty() || by_digest_.back().first != digest) by_digest_.emplace_back(digest, by_digest_.size());
        id_of_row_[row] = by_digest_.back().second;
    }
    group_rows(by_digest_.size());
}

void SequenceIds::renumber(std::span<const SequenceId> new_ids) {
    for (SequenceId& id : id_of_row_) id = id == no_id ? no_id : new_ids[id];
    for (auto& [digest, id] : by_digest_) id = new_ids[id];
    group_rows(by_digest_.size());
}

void SequenceIds::group_rows(std::size_t id_count) {
    row_starts_.assign(id_count + 1, 0);
    for (const SequenceId id : id_of_row_) {
        if (id != no_id) ++row_starts_[id + 1];
    }
    std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
    rows_by_id_.resize(row_starts_.back());
    std::vector<std::uint32_t> next = row_starts_;
    for (std::uint32_t row = 0; row < id_of_row_.size(); ++row) {
        if (id_of_row_[row] != no_id) rows_by_id_[next[id_of_row_[row]]++] = row;
    }
    first_rows_.resize(id_count);
    for (SequenceId x = 0; x < count(); ++x) first_rows_[x] = rows_of(x).front();
}

std::vector<SequenceId> SequenceIds::ids_in(const SequenceIds& other) const {
    std::vector<SequenceId> ids(count(), no_id);
    auto theirs = other.by_digest_.begin();
    for (const auto& [digest, ours] : by_digest_) {
        while (theirs != other.by_digest_.end() && theirs->first < digest) ++theirs;
        if (theirs != other.by_digest_.end() && theirs->first == digest) ids[ours] = theirs->second;
    }
    return ids;
}

PairMap::PairMap(PairSet pairs, SequenceIds ids)
    : pairs_(std::move(pairs)), ids_(std::move(ids)), reference_index_(ids_.by_row().size(), no_reference) {
    for (std::uint32_t index = 0; index < pairs_.references.size(); ++index) {
        reference_index_[pairs_.references[index]] = index;
    }
    build_tables();
}

void PairMap::renumber(std::span<const SequenceId> new_ids) {
    ids_.renumber(new_ids);
    build_tables();
}

void PairMap::build_tables() {
    queries_before_.assign(1, 0);
    references_before_.assign(1, 0);
    for (SequenceId x = 0; x < ids_.count(); ++x) {
        queries_before_.push_back(queries_before_.back());
        references_before_.push_back(references_before_.back());
        for (const std::uint32_t row : ids_.rows_of(x)) {
            queries_before_.back() += row < pairs_.queries.size() ? 1 : 0;
            references_before_.back() += reference_index_[row] != no_reference ? 1 : 0;
        }
    }

    listed_.clear();
    for (PairIndex index = 0; index < pairs_.listed.size(); ++index) {
        const SequenceId a = ids_.id_of(pairs_.listed[index].a);
        const SequenceId b = ids_.id_of(pairs_.listed[index].b);
        if (a != no_id && b != no_id) listed_.emplace_back(unordered(a, b), index);
    }
    std::sort(listed_.begin(), listed_.end());
}

PairRanges PairMap::all_pairs() const {
    PairRanges all;
    if (pairs_.shape == Shape::listed) {
        for (const auto& [both_ids, index] : listed_) all.add_pair(both_ids >> 32, static_cast<SequenceId>(both_ids));
        return all;
    }
    std::vector<IdRange> queries;
    std::vector<IdRange> references;
    for (SequenceId x = 0; x < ids_.count(); ++x) {
        if (is_query(x)) queries.push_back({x, x + 1});
        if (is_reference(x)) references.push_back({x, x + 1});
        if (count(PairSpan{x, x, x + 1}) > 0) all.add_pair(x, x);
    }
    coalesce(queries);
    coalesce(references);
    all.add_product(queries, pairs_.shape == Shape::cross ? references : queries);
    return all;
}

std::uint64_t PairMap::unreadable_count() const {
    const std::uint64_t queries = queries_before_.back();
    std::uint64_t readable = listed_.size();
    if (pairs_.shape == Shape::all_against_all) readable = queries * (queries - 1) / 2;
    if (pairs_.shape == Shape::cross) readable = queries * references_before_.back();
    return pairs_.size() - readable;
}

std::uint64_t PairMap::count(const PairSpan& span) const {
    const SequenceId x = span.row;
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

std::uint64_t PairMap::count(const PairRanges& pairs) const {
    std::uint64_t total = 0;
    for (const PairSpan& span : pairs.spans()) total += count(span);
    return total;
}

// An index is the position in an explicit list. Otherwise it is a's row, and then b's row or position as a reference.
void PairMap::for_each_index(SequenceId x, SequenceId y, const std::function<void(PairIndex)>& visit) const {
    if (pairs_.shape == Shape::listed) {
        const std::uint64_t both_ids = unordered(x, y);
        for (auto found = first_listed(listed_, both_ids); found != listed_.end() && found->first == both_ids;) {
            visit((found++)->second);
        }
        return;
    }
    const auto add_if_crossed = [&](std::uint32_t a, std::uint32_t b) {
        if (a < pairs_.queries.size() && reference_index_[b] != no_reference) visit(joined(a, reference_index_[b]));
    };
    for (const std::uint32_t a : ids_.rows_of(x)) {
        for (const std::uint32_t b : ids_.rows_of(y)) {
            if (pairs_.shape == Shape::cross) {
                add_if_crossed(a, b);
                if (x != y) add_if_crossed(b, a);
            } else if (x != y || a < b) {
                visit(unordered(a, b));
            }
        }
    }
}

bool PairMap::is_first_of_its_kind(SequencePair pair) const {
    const SequenceId x = ids_.id_of(pair.a);
    const SequenceId y = ids_.id_of(pair.b);
    if (pairs_.shape == Shape::listed) {
        const auto found = first_listed(listed_, unordered(x, y));
        return found != listed_.end() && pairs_.listed[found->second] == pair;
    }
    if (pair.a != ids_.first_rows()[x]) return false;  // Queries have the lowest rows.
    if (pairs_.shape == Shape::all_against_all) {
        return x != y ? pair.b == ids_.first_rows()[y] : ids_.rows_of(x).size() > 1 && pair.b == ids_.rows_of(x)[1];
    }
    if (is_query(y) && is_reference(x) && ids_.first_rows()[y] < ids_.first_rows()[x]) return false;
    const auto is_earlier = [&](std::uint32_t row) { return reference_index_[row] < reference_index_[pair.b]; };
    return std::none_of(ids_.rows_of(y).begin(), ids_.rows_of(y).end(), is_earlier);
}

SequencePair PairMap::pair_at(PairIndex index) const {
    if (pairs_.shape == Shape::listed) return pairs_.listed[index];
    const auto second = static_cast<std::uint32_t>(index);
    return {static_cast<std::uint32_t>(index >> 32), pairs_.shape == Shape::cross ? pairs_.references[second] : second};
}

void PairMap::for_each_unreadable(const std::function<void(PairIndex)>& visit) const {
    const auto unreadable = [this](std::uint32_t row) { return ids_.id_of(row) == no_id; };
    if (pairs_.shape == Shape::listed) {
        for (PairIndex index = 0; index < pairs_.listed.size(); ++index) {
            if (unreadable(pairs_.listed[index].a) || unreadable(pairs_.listed[index].b)) visit(index);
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
