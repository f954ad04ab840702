#include "io/input/formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

#include "io/input/encoding.hpp"

namespace lcsk::io {
namespace {

using namespace std::string_view_literals;

struct Signature {
    std::string_view magic;
    std::string_view what;
    std::string_view advice;
    std::size_t offset = 0;
};

constexpr std::string_view unpack = "unpack it, and give the files inside";
constexpr std::string_view recompress = "decompress it, or use gzip, xz, bzip2 or zstd";
constexpr std::string_view convert = "convert it to FASTA";
constexpr std::string_view use_samtools = "convert it with `samtools fasta`";
constexpr std::string_view save_as_text = "save it as plain text";
constexpr std::string_view download_again = "the download probably failed, so fetch it again";

constexpr std::array binary_signatures{
    Signature{"PK\3\4", "a zip archive, or a spreadsheet or document", "unpack it, or save it as plain text"},
    Signature{"ustar\0"sv, "a tar archive", unpack, 257},
    Signature{"ustar  \0"sv, "a tar archive", unpack, 257},
    Signature{"7z\xBC\xAF", "a 7z archive", unpack},
    Signature{"Rar!\x1A", "a RAR archive", unpack},
    Signature{"\x04\x22\x4D\x18", "lz4 data", recompress},
    Signature{"\x1F\x9D", "a .Z file", recompress},
    Signature{"BAM\1", "a BAM file", use_samtools},
    Signature{"CRAM\2", "a CRAM file", use_samtools},
    Signature{"CRAM\3", "a CRAM file", use_samtools},
    Signature{"NCBI.sra", "an SRA archive", "convert it with `fasterq-dump`"},
    Signature{"\x43\x27\x41\x1A", "a 2bit file", "convert it with `twoBitToFa`"},
    Signature{"\x89HDF", "an HDF5 file", "if it holds results, `lcsk export` reads it"},
    Signature{"\xD0\xCF\x11\xE0", "an Excel or Word file", save_as_text},
    Signature{"%PDF-", "a PDF document", save_as_text},
    Signature{"{\\rtf", "an RTF document", save_as_text},
};

// In lower case.
constexpr std::array text_signatures{
    Signature{"<?xml", "XML, such as a server's error message", download_again},
    Signature{"<", "an HTML page", download_again},
    Signature{"{", "JSON, such as a server's error message", download_again},
    Signature{"version https://git-lfs", "a Git LFS pointer", "fetch the file with `git lfs pull`"},
    Signature{"id   ", "an EMBL or UniProt flat file", "convert it to FASTA or GenBank"},
    Signature{"##gff", "a GFF file", "give the FASTA file that it annotates"},
    Signature{"##fileformat=vcf", "a VCF file", "apply it to its reference with `bcftools consensus`"},
    Signature{"@hd\tvn:", "a SAM file", use_samtools},
    Signature{"@sq\tsn:", "a SAM file", use_samtools},
    Signature{"h\tvn:z:", "a GFA graph", convert},
    Signature{"clustal", "a Clustal alignment", convert},
    Signature{"# stockholm", "a Stockholm alignment", convert},
    Signature{"#nexus", "a NEXUS file", convert},
    Signature{"#mega\n", "a MEGA file", convert},
    Signature{"##maf", "a MAF alignment", convert},
    Signature{">p1;", "a PIR file", convert},
    Signature{">dl;", "a PIR file", convert},
};

constexpr std::array compression_endings{".gz"sv, ".bgz"sv, ".bgzf"sv, ".gzip"sv,
                                         ".xz"sv, ".bz2"sv, ".zst"sv,  ".zstd"sv};
constexpr std::array sequence_endings{".fa"sv,      ".fasta"sv, ".fna"sv,   ".fas"sv, ".fsa"sv, ".ffn"sv,
                                      ".frn"sv,     ".faa"sv,   ".mfa"sv,   ".afa"sv, ".pep"sv, ".fsa_nt"sv,
                                      ".seq"sv,     ".fq"sv,    ".fastq"sv, ".gb"sv,  ".gbk"sv, ".gbff"sv,
                                      ".genbank"sv, ".gbf"sv,   ".gp"sv,    ".gpff"sv};
constexpr std::array text_endings{".txt"sv};

std::optional<std::string> match(std::span<const Signature> signatures, std::string_view head) {
    for (const Signature& signature : signatures) {
        if (head.size() >= signature.offset && head.substr(signature.offset).starts_with(signature.magic)) {
            return fmt::format("looks like {}; {}", signature.what, signature.advice);
        }
    }
    return std::nullopt;
}

// A name that is nothing but an ending keeps it.
bool remove_ending(std::string_view& name, std::span<const std::string_view> endings) {
    const std::size_t dot = name.rfind('.');
    if (dot == std::string_view::npos || dot == 0) return false;
    if (std::find(endings.begin(), endings.end(), lower_case(name.substr(dot))) == endings.end()) return false;
    name = name.substr(0, dot);
    return true;
}

std::string_view without_compression_endings(std::string_view name) {
    while (remove_ending(name, compression_endings)) {
    }
    return name;
}

std::size_t count_of(std::string_view text, std::string_view characters) {
    return std::count_if(text.begin(), text.end(), [&](char one) { return characters.find(one) != characters.npos; });
}

// `word` is in lower case. Any letter may stand in dna, but a word that is mostly such letters is language or protein.
bool is_unlike_dna(std::string_view word) {
    const std::size_t letters = count_of(word, "abcdefghijklmnopqrstuvwxyz");
    return count_of(word, "efijlopqz") > 0 && 5 * count_of(word, "acgtun") < 3 * letters;
}

// Words of a sentence differ in length; blocks of a protein are all alike but the last.
bool is_like_prose(std::string_view line) {
    std::size_t block = 0;
    bool after_short_block = false;
    for (std::size_t length = 0; !(line = trimmed(line)).empty(); line.remove_prefix(length)) {
        length = std::min(line.find_first_of(" \t"), line.size());
        if (count_of(line.substr(0, length), "0123456789") == length) continue;
        if (block == 0) block = length;
        if (after_short_block || length > block) return true;
        after_short_block = length < block;
    }
    return false;
}

}  // namespace

std::optional<std::string> complaint_about_binary(std::string_view head) {
    if (auto known = match(binary_signatures, head)) return known;
    // NCBI joins the titles of a header with Ctrl-A, and DOS ends a file with Ctrl-Z.
    const auto is_binary = [](unsigned char byte) {
        return byte < ' ' && byte != 1 && byte != 0x1A && (byte < '\t' || byte > '\r');
    };
    const std::string_view start = head.substr(0, 256);
    if (std::none_of(start.begin(), start.end(), is_binary)) return std::nullopt;
    return "binary data, not text: it is truncated or corrupt, or else needs alphabet = \"bytes\"";
}

std::optional<std::string> complaint_about_text(std::string_view head) {
    return match(text_signatures, lower_case(head.substr(0, 32)));
}

std::optional<std::string> complaint_about_bare(std::string_view head, Alphabet alphabet) {
    const std::string_view line = trimmed(head.substr(0, head.find('\n')));
    if (has_sequence_ending(line) || (line.find('/') != line.npos && line.find(' ') == line.npos)) {
        return "looks like a list of paths; give it as sequences_from or references_from";
    }
    if (line.find_first_of(" \t") != line.npos && count_of(line, "0123456789 \t") == line.size()) {
        return fmt::format("looks like a PHYLIP alignment or a table of numbers; {}", convert);
    }
    if (alphabet == Alphabet::protein) {
        if (!is_like_prose(line)) return std::nullopt;
        return "looks like words, not like a protein; if this is a header, start it with '>'";
    }
    const std::string lower = lower_case(line);
    for (std::string_view rest = lower; !rest.empty();) {
        const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
        if (is_unlike_dna(word)) {
            return fmt::format(
                "\"{}\" is neither dna nor the start of FASTA, FASTQ or GenBank; start a header with '>', or set "
                "alphabet to \"protein\" or \"bytes\"",
                printable(line.substr(0, 40)));
        }
        rest.remove_prefix(std::min(word.size() + 1, rest.size()));
    }
    return std::nullopt;
}

SequenceFormat format_of(std::string_view head) {
    if (head.starts_with('>')) return SequenceFormat::fasta;
    if (head.starts_with('@')) return SequenceFormat::fastq;
    // The files of a GenBank release have a few lines before their first record.
    const bool genbank =
        head.starts_with("LOCUS ") || head.starts_with("LOCUS\t") || head.find("\nLOCUS   ") != head.npos;
    return genbank ? SequenceFormat::genbank : SequenceFormat::bare;
}

std::string_view without_endings(std::string_view file_name) {
    std::string_view name = without_compression_endings(file_name);
    remove_ending(name, text_endings);
    remove_ending(name, sequence_endings);
    return name;
}

bool has_sequence_ending(std::string_view file_name) {
    std::string_view name = without_compression_endings(file_name);
    return remove_ending(name, sequence_endings);
}

}  // namespace lcsk::io
