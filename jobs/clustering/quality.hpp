// Completeness and contamination of a job's genomes, from the tables of CheckM, CheckM2, CheckV, EukCC, GTDB and
// others.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/input/table_file.hpp"
#include "io/results/model.hpp"

namespace lcsk::jobs {

// The first three have a value for each sequence.
struct GenomeQuality {
    std::vector<double> completeness;   // Percent, or NaN.
    std::vector<double> contamination;  // Percent, or NaN. CheckV's is 0: it measures a provirus's host flank.
    std::vector<double> scores;  // Completeness less five times contamination (Parks et al. 2017), or minus infinity.
    std::vector<std::string> unscored;  // Names of the readable genomes without values, but for CheckV's NA.
    std::vector<std::string> warnings;
};

// A genome takes the row that names it most exactly, and of equals that of the first table. Throws io::InputError
// where such rows of one table disagree, or one could mean different genomes.
GenomeQuality read_genome_quality(std::span<const io::TableFile> tables, std::span<const io::SequenceRow> sequences);

}  // namespace lcsk::jobs
