// Tells a folder's genomes from the gene, protein and annotation files that Prokka, Bakta and NCBI leave beside them.
// It goes by the files' names alone.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

enum class Companion : std::uint8_t {
    none,
    genes,       // It holds the genes or proteins of a genome.
    annotation,  // It holds the genome of another file once more, or no sequence at all.
    chromosome,  // A part of the folder's one assembly.
};

// `paths` are the files of one folder. Returns what each is, given the others. Genes are `genes` even where the folder
// has no genome.
std::vector<Companion> find_companions(const std::vector<std::string>& paths);

// Returns whether the name alone shows that a file holds genes or proteins.
bool is_named_like_genes(std::string_view path);

bool is_named_like_chromosome(std::string_view path);

// Returns whether the name ends as the tables, logs and reports of annotation programs do.
bool is_named_like_report(std::string_view path);

}  // namespace lcsk::jobs
