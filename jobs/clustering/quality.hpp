// Finds each of a job's genomes in a quality table, however its maker spells them.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/input/table_file.hpp"
#include "io/results/model.hpp"

namespace lcsk::jobs {

struct GenomeQuality {
    std::vector<double> scores;         // It has one for each row, which is minus infinity where the table has none.
    std::vector<std::string> unscored;  // These are the names of the readable genomes without one.
    std::vector<std::string> warnings;
};

// A genome takes the row that names it most exactly: by its path, its name, its file's name with or without endings,
// or its assembly accession. Throws io::InputError where such rows disagree, or one could mean different genomes.
GenomeQuality read_genome_quality(const io::TableFile& table, std::span<const io::SequenceRow> sequences);

}  // namespace lcsk::jobs
