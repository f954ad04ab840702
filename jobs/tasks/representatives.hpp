// The output of --representatives: one FASTA file of them all, or a folder with a file for each.
//
// In a folder, a genome that is a whole file is linked or copied, and any other, such as a record, is written as FASTA.
// The folder's record lists what lcsk wrote there. Only what it lists, and is still as written, is ever removed.
#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "jobs/tasks/question.hpp"

namespace lcsk::jobs {

class RepresentativesOutput {
public:
    // Changes nothing. Throws io::InputError where writing could replace an input or, without `overwrite`, another
    // file under a name that a genome would get. Both arguments must outlive it.
    RepresentativesOutput(const Task& task, const Genomes& genomes);

    // Throws io::InputError, with nothing changed, where a genome's file has changed since it was read.
    void write(std::span<const std::int64_t> chosen, const Genomes::Loader& load) const;

private:
    struct Entry {
        std::string file_name;         // Empty for an unreadable genome.
        std::filesystem::path source;  // Empty for a genome that is written as FASTA.
    };

    void name_entries();
    std::vector<std::filesystem::path> check_folder() const;
    std::set<std::string> own_files() const;
    bool is_in_place(std::int64_t genome, const Genomes::Loader& load) const;
    std::string fasta_of(std::int64_t genome, const Genomes::Loader& load, std::string_view prefix = {}) const;
    void put(std::int64_t genome, const Genomes::Loader& load, std::ostream& record) const;
    void fill_folder(std::span<const std::int64_t> chosen, const Genomes::Loader& load) const;
    void write_one_file(std::span<const std::int64_t> chosen, const Genomes::Loader& load) const;

    const Task& task_;
    const Genomes& genomes_;
    std::filesystem::path path_;
    std::vector<io::RecordRow> records_;
    std::vector<Entry> entries_;  // One for each genome, or none where all go into one file.
};

}  // namespace lcsk::jobs
