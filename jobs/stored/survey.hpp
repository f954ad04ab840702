// Sets a job against what is stored, to find what is left to do.
#pragma once

#include <cstdint>

#include "engine/measure/comparer.hpp"
#include "jobs/catalog/catalog.hpp"
#include "jobs/stored/stored.hpp"

namespace lcsk::jobs {

struct Survey {
    Layout layout;  // numbered for working
    ContentPairs to_do;

    std::uint64_t pairs_total() const { return layout.header().pairs_total; }
    std::uint64_t pairs_to_do() const { return layout.count(to_do); }
};

// Throws io::InputError where the job would lose stored work without leave to.
Survey survey_job(const Job& job, io::ResultsHeader header, const Catalog& catalog, const engine::Comparer& comparer,
                  const Stored& stored, std::uint64_t memory_bytes);

}  // namespace lcsk::jobs
