// What a screen is asked, and how it is cut into tasks. Every process works out the same plan from the same question.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <tuple>
#include <vector>

#include "engine/core/stop.hpp"
#include "engine/sketch/key_parts.hpp"
#include "engine/sketch/screen.hpp"

namespace lcsk::engine {

// The pairs in question have one sequence that is asked about, and one that is a partner. A sequence may be both.
struct ScreenMember {
    std::uint64_t length : 62;
    std::uint64_t is_asked : 1;
    std::uint64_t is_partner : 1;
};

struct ScreenQuestion {
    double min_ani = 0;
    double min_aligned = 0;
    // In large families a sequence's shared keys are then counted only if its candidates are asked for.
    bool counts_on_demand = false;
    std::vector<ScreenMember> members = {};  // An id is a position here.

    friend auto fields_of(ScreenQuestion& question) {
        return std::tie(question.min_ani, question.min_aligned, question.counts_on_demand, question.members);
    }
};

struct SketchSource {
    std::function<Sketch(std::uint32_t id, int level)> sketch;
    std::function<std::shared_ptr<const Sequence>(std::uint32_t id)> load;
};

struct ScreenPlan {
    // The most that one task takes for each key of a chunk.
    static constexpr std::uint64_t task_bytes_a_key = 96;

    struct Member {
        Screen::Levels levels;
        std::int8_t sketched_level;      // The densest that any of its pairs needs.
        std::int8_t filtered_below = 0;  // Keys of lower tiers matter only if the filter has them.
        bool fills_filter = false;
        bool is_asked;
        bool is_partner;
    };

    // Chunks get the size that suits the question, but at most `most_chunk_keys`.
    ScreenPlan(const ScreenQuestion& screen_question, std::uint64_t most_chunk_keys);

    // An estimate, before any filter, and 0 for a sequence in none of the pairs.
    std::uint64_t keys_of(std::uint32_t id) const;

    const ScreenQuestion& question;
    Screen screen;
    std::vector<Member> members;
    std::uint64_t all_keys = 0;
    std::uint64_t filter_keys = 0;
    std::uint64_t chunk_keys = 0;
    std::vector<std::uint32_t> block_starts;
    int part_bits = 0;

private:
    bool filter_by_smaller_side();
    void filter_dense_tiers();
};

}  // namespace lcsk::engine
