// The folder of --representatives, which ends up with one file for each cluster.
//
// A genome that is a whole file is linked. Any other, such as a record, is written as FASTA. What an earlier clustering
// of these genomes put there is replaced, and any other file is left alone.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/core/stop.hpp"
#include "io/results/model.hpp"

namespace lcsk::jobs {

class RepresentativesFolder {
public:
    using Loader = std::function<std::shared_ptr<const engine::Sequence>(std::uint32_t row)>;

    // It changes nothing. Throws io::InputError where the folder holds the genomes, or, without `overwrite`, another
    // file under a name that a genome would get. `overview` must outlive it.
    RepresentativesFolder(std::filesystem::path folder, const io::Overview& overview,
                          std::vector<io::RecordRow> records, Loader load, bool overwrite);

    // Returns warnings.
    std::vector<std::string> fill(std::span<const std::int64_t> representatives, const engine::Stop& stop) const;

private:
    struct Entry {
        std::string file_name;         // It is empty for an unreadable genome.
        std::filesystem::path target;  // It is empty for a genome that is written.
        bool is_ours = false;          // The folder holds just what would be put there.
    };

    void name_entries();
    void check_folder() const;
    void find_own_entries(bool overwrite);
    std::string fasta_of(std::uint32_t row) const;
    void put(std::uint32_t row) const;

    std::filesystem::path folder_;
    const io::Overview& overview_;
    std::vector<io::RecordRow> records_;
    Loader load_;
    std::vector<Entry> entries_;  // Each genome has one.
};

}  // namespace lcsk::jobs
