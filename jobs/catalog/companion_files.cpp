#include "jobs/catalog/companion_files.hpp"

#include <algorithm>
#include <unordered_map>

#include "io/base/text.hpp"
#include "io/input/file_names.hpp"

namespace lcsk::jobs {
namespace {

using io::FileKind;

io::FileNameParts parts_of_path(std::string_view path) {
    return io::parts_of_name(path.substr(path.rfind('/') + 1));
}

constexpr int fasta_rank = 0;

// Of the files that hold one genome, those of the lowest rank are taken. Prokka's .fsa repeats its .fna.
int rank_of_format(const io::FileNameParts& name) {
    if (name.kind == FileKind::genbank) return 2;
    if (name.kind == FileKind::embl) return 3;
    if (name.kind == FileKind::gff) return 4;
    return name.ending == ".fsa" ? 1 : fasta_rank;
}

class CompanionFinder {
public:
    explicit CompanionFinder(const std::vector<std::string>& paths) {
        for (const std::string& path : paths) {
            const io::FileNameParts name = parts_of_path(path);
            if (name.kind == FileKind::unknown || name.kind == FileKind::reads || is_named_like_genes(path)) continue;
            const int rank = rank_of_format(name);
            int& best = best_rank_.try_emplace(std::string(name.stem), rank).first->second;
            best = std::min(best, rank);
            if (rank == fasta_rank) fasta_count_ += is_ncbi_gene_name(name) ? 0 : 1;
            if (name.stem.ends_with("genomic")) has_ncbi_genome_ = true;
            if (rank == fasta_rank && (name.stem.ends_with("_genomic") || name.stem.ends_with(".dna.toplevel")))
                ++whole_assemblies_;
        }
    }

    Companion companion_of(const std::string& path) const {
        const io::FileNameParts name = parts_of_path(path);
        if (name.kind == FileKind::unknown || name.kind == FileKind::reads) return Companion::none;
        if (is_named_like_genes(path) || (has_ncbi_genome_ && is_ncbi_gene_name(name))) return Companion::genes;

        if (whole_assemblies_ == 1 && is_named_like_chromosome(path)) return Companion::chromosome;

        // A word such as "rna" or "cds" may be part of a genome's own name, so it counts only after another file's.
        const std::size_t mark = name.stem.find_last_of("._-");
        if (mark != std::string_view::npos) {
            const std::string owner(name.stem.substr(0, mark));
            const std::string word = io::lower_case(name.stem.substr(mark + 1));
            const bool is_gene_word = io::is_one_of(word, "cds gene genes orfs protein proteins pep");
            const bool has_ncbi_owner = best_rank_.contains(owner + "_genomic");
            if (is_gene_word && (has_ncbi_owner || best_rank_.contains(owner))) return Companion::genes;
            if (has_ncbi_owner && word == "rna") return Companion::genes;
            if (has_ncbi_owner && word == "wgsmaster") return Companion::annotation;
        }
        // NCBI Datasets calls the annotation "genomic.gbff", whatever the genome is called.
        const int rank = rank_of_format(name);
        const bool has_better = rank > best_rank_.at(std::string(name.stem)) ||
                                (rank > fasta_rank && name.stem == "genomic" && fasta_count_ > 0);
        return has_better ? Companion::annotation : Companion::none;
    }

private:
    static bool is_ncbi_gene_name(const io::FileNameParts& name) {
        return name.ending == ".fna" && io::is_one_of(name.stem, "cds gene rna");
    }

    std::unordered_map<std::string, int> best_rank_;
    std::size_t fasta_count_ = 0;
    std::size_t whole_assemblies_ = 0;
    bool has_ncbi_genome_ = false;
};

}  // namespace

std::vector<Companion> find_companions(const std::vector<std::string>& paths) {
    const CompanionFinder finder(paths);
    std::vector<Companion> companions;
    companions.reserve(paths.size());
    for (const std::string& path : paths) companions.push_back(finder.companion_of(path));
    return companions;
}

bool is_named_like_genes(std::string_view path) {
    const io::FileNameParts name = parts_of_path(path);
    if (name.kind == FileKind::genes || name.kind == FileKind::proteins) return true;
    // The first two are NCBI's, and the others Ensembl's.
    const auto endings = {"cds_from_genomic", "rna_from_genomic", ".cds.all", ".cdna.all", ".pep.all", ".ncrna"};
    return std::ranges::any_of(endings, [&](const char* ending) { return name.stem.ends_with(ending); });
}

bool is_named_like_chromosome(std::string_view path) {
    const io::FileNameParts name = parts_of_path(path);
    if (name.kind != FileKind::fasta) return false;
    // Ensembl's, and then NCBI's: chr1, chrX, chrPltd and chrunnamed1, but not a genome called chryseobacterium.
    if (name.stem.find(".dna.chromosome.") != name.stem.npos || name.stem.ends_with(".dna.nonchromosomal")) return true;
    if (name.ending != ".fna") return false;
    if (name.stem.ends_with(".scaf") || name.stem == "chr") return true;
    return name.stem.starts_with("chr") &&
           (name.stem.find_first_of("aeiouy") != 3 || name.stem.starts_with("chrunnamed"));
}

bool is_named_like_report(std::string_view path) {
    return io::is_one_of(parts_of_path(path).ending,
                         ".bed .ecn .err .fixedproducts .gff .gff3 .gtf .json .jsonl .log .md .png .sqn .svg .tbl .tsv "
                         ".txt .val");
}

}  // namespace lcsk::jobs
