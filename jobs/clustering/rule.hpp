// What makes two genomes one cluster.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>

#include "engine/ani/ani.hpp"

namespace lcsk::jobs {

enum class ClusterMethod : std::uint8_t { greedy, single, complete, average };
inline constexpr std::array<std::string_view, 4> cluster_method_names{"greedy", "single", "complete", "average"};

struct ClusterRule {
    ClusterMethod method = ClusterMethod::greedy;
    double min_identity = 95;
    double min_aligned = 50;
    engine::AlignedOf aligned_of = engine::AlignedOf::either;
    bool by_total_ani = false;  // The identity is `total_ani`, and not `ani`.

    std::string_view column() const { return by_total_ani ? "total_ani" : "ani"; }

    bool aligns_enough(const engine::Values& values) const {
        const auto [less, more] =
            std::minmax(values.columns[engine::ani::aligned_a], values.columns[engine::ani::aligned_b]);
        return (aligned_of == engine::AlignedOf::both ? less : more) >= min_aligned;
    }

    // It is NaN where the pair has none, or too little aligns.
    double identity(const engine::Values& values) const {
        const auto column = by_total_ani ? engine::ani::total_identity : engine::ani::identity;
        return aligns_enough(values) ? values.columns[column] : engine::missing_value;
    }

    bool links(const engine::Values& values) const { return identity(values) >= min_identity; }

    // Gives the job's options with thresholds that every link reaches. `ani` may be lower than `total_ani`.
    engine::RowOptions thresholds(engine::RowOptions job) const {
        job.min_ani = by_total_ani ? 0 : min_identity;
        if (min_aligned > 0) job.min_aligned = min_aligned;
        job.aligned_of = aligned_of;
        return job;
    }
};

struct ClusterPreset {
    std::string_view name;
    ClusterRule rule;
};

// The thresholds for viruses are those of MIUViG (Roux et al. 2019), and the ICTV's for phages (Turner et al. 2021).
inline constexpr std::array cluster_presets{
    ClusterPreset{"species", {}},
    ClusterPreset{"strain", {.min_identity = 99}},
    ClusterPreset{"votu", {.min_aligned = 85}},
    ClusterPreset{"virus-species", {ClusterMethod::complete, 95, 0, engine::AlignedOf::either, true}},
    ClusterPreset{"virus-genus", {ClusterMethod::complete, 70, 0, engine::AlignedOf::either, true}},
};

}  // namespace lcsk::jobs
