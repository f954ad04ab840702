// What rank 0 tells the workers, as bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/run/budget.hpp"
#include "jobs/run/scheduler.hpp"

namespace lcsk::cluster {

// A worker needs no more than this to know what rank 0 found left to do.
struct WorkerSetup {
    std::vector<std::uint32_t> first_rows;
    jobs::MemoryDemand demand;
};

std::string encode_setup(const WorkerSetup& setup);
WorkerSetup decode_setup(std::string_view bytes);

std::string encode_batch(const std::optional<jobs::Batch>& batch);
std::optional<jobs::Batch> decode_batch(std::string_view bytes);

}  // namespace lcsk::cluster
