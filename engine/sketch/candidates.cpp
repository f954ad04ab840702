#include "engine/sketch/candidates.hpp"

#include <algorithm>

namespace lcsk::engine {
namespace {

std::vector<Sketch> sketches_of(std::span<const SketchedSequence> sequences) {
    std::vector<Sketch> sketches;
    sketches.reserve(sequences.size());
    for (const SketchedSequence& sequence : sequences) sketches.push_back(sequence.sketch);
    return sketches;
}

}  // namespace

Candidates::Candidates(const Screen& screen, std::vector<SketchedSequence> sequences,
                       std::span<const std::uint32_t> asked, const Stop& stop)
    : screen_(screen),
      sequences_(std::move(sequences)),
      index_(sketches_of(sequences_), asked, stop),
      class_of_(sequences_.size()) {
    for (std::uint32_t id = 0; id < sequences_.size(); ++id) {
        if (!sequences_[id].sketch) continue;
        const int level = sequences_[id].sketch.level();
        const int judged = screen_.sparsest_judged_level(sequences_[id]);
        auto found = std::ranges::find_if(classes_, [&](const SizeClass& known) {
            return known.level == level && known.sparsest_judged_level == judged;
        });
        if (found == classes_.end()) found = classes_.insert(found, {level, judged, {}});
        if (found->members.empty() || found->members.back().end != id) found->members.push_back({id, id});
        ++found->members.back().end;
        class_of_[id] = static_cast<std::uint8_t>(found - classes_.begin());
    }
}

bool Candidates::is_judged_to_pass(std::uint32_t id, SketchIndex::Neighbour neighbour) const {
    return neighbour.shared >= Screen::fewest_shared &&
           classes_[class_of_[id]].can_judge(classes_[class_of_[neighbour.id]]) &&
           neighbour.shared >= screen_.least_shared(sequences_[id], sequences_[neighbour.id]);
}

void Candidates::add_unjudged(std::uint32_t id, std::uint32_t first, std::vector<Ids>& found) const {
    for (const SizeClass& other : classes_) {
        if (classes_[class_of_[id]].can_judge(other)) continue;
        for (auto ids = other.members.rbegin(); ids != other.members.rend() && ids->end > first; ++ids) {
            found.push_back({std::max(ids->begin, first), ids->end});
        }
    }
}

std::vector<Candidates::Candidate> Candidates::of(std::uint32_t id, Scratch& scratch) const {
    if (!sequences_[id].sketch) return {};
    const auto candidate = [&](std::uint32_t other, std::uint32_t shared) {
        return Candidate{other, {sequences_[id].sketch, sequences_[other].sketch, shared}};
    };
    std::vector<Candidate> found;
    for (const SketchIndex::Neighbour neighbour : index_.neighbours(id, 0, scratch)) {
        if (is_judged_to_pass(id, neighbour) || !classes_[class_of_[id]].can_judge(classes_[class_of_[neighbour.id]])) {
            found.push_back(candidate(neighbour.id, neighbour.shared));
        }
    }
    std::vector<Ids> unjudged;
    add_unjudged(id, 0, unjudged);
    for (const Ids ids : unjudged) {
        for (std::uint32_t other = ids.begin; other < ids.end; ++other) {
            if (other != id) found.push_back(candidate(other, 0));
        }
    }
    // An id that cannot be judged and shares keys is there twice, first with its count.
    std::ranges::stable_sort(found, {}, &Candidate::id);
    found.erase(std::ranges::unique(found, {}, &Candidate::id).begin(), found.end());
    return found;
}

std::vector<Candidates::Ids> Candidates::above(std::uint32_t id, Scratch& scratch) const {
    std::vector<Ids> found;
    if (!sequences_[id].sketch) return found;
    for (const SketchIndex::Neighbour neighbour : index_.neighbours(id, id + 1, scratch)) {
        if (is_judged_to_pass(id, neighbour)) found.push_back({neighbour.id, neighbour.id + 1});
    }
    add_unjudged(id, id + 1, found);
    return found;
}

}  // namespace lcsk::engine
