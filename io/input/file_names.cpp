#include "io/input/file_names.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/base/text.hpp"

namespace lcsk::io {
namespace {

constexpr std::string_view compression_endings = ".gz .bgz .bgzf .gzip .xz .bz2 .zst .zstd";

constexpr auto endings_by_kind = std::to_array<std::pair<FileKind, std::string_view>>({
    {FileKind::fasta, ".fa .fasta .fna .fas .fsa .fsa_nt .mfa .afa .seq"},
    {FileKind::genbank, ".gb .gbk .gbff .gbf .genbank"},
    {FileKind::embl, ".embl .emb"},
    {FileKind::gff, ".gff .gff3"},
    {FileKind::reads, ".fq .fastq"},
    {FileKind::genes, ".ffn .frn"},
    {FileKind::proteins, ".faa .pep .gp .gpff"},
});

// A name that starts with its only dot has no ending.
std::string ending_of(std::string_view name) {
    const std::size_t dot = name.rfind('.');
    return dot == std::string_view::npos || dot == 0 ? "" : lower_case(name.substr(dot));
}

std::string_view without_compression_endings(std::string_view name) {
    while (is_one_of(ending_of(name), compression_endings)) name = name.substr(0, name.rfind('.'));
    return name;
}

FileNameParts split_last_ending(std::string_view name) {
    FileNameParts parts{name, ending_of(name)};
    for (const auto& [kind, endings] : endings_by_kind) {
        if (is_one_of(parts.ending, endings)) parts.kind = kind;
    }
    if (parts.kind != FileKind::unknown) parts.stem.remove_suffix(parts.ending.size());
    return parts;
}

}  // namespace

FileNameParts parts_of_name(std::string_view file_name) {
    return split_last_ending(without_compression_endings(file_name));
}

std::string_view without_endings(std::string_view file_name) {
    std::string_view name = without_compression_endings(file_name);
    if (ending_of(name) == ".txt") name = name.substr(0, name.rfind('.'));
    return split_last_ending(name).stem;
}

bool has_sequence_ending(std::string_view file_name) {
    return parts_of_name(file_name).kind != FileKind::unknown;
}

}  // namespace lcsk::io
