// The readers against the engine's own plain encoding of the same records.
#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>
#include <random>

#include "engine/core/simd.hpp"
#include "io/base/text.hpp"
#include "io/input/sequence_reader.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::io {
namespace {

using Random = std::mt19937_64;

enum Packing { plain, gzip, xz, bzip2, zstd, packings };

std::string pack(Packing packing, std::string text) {
    std::string packed(text.size() + text.size() / 8 + 1024, '\0');
    auto* const in = reinterpret_cast<unsigned char*>(text.data());
    auto* const out = reinterpret_cast<unsigned char*>(packed.data());
    std::size_t size = 0;
    if (packing == plain) return text;
    if (packing == gzip) {
        z_stream stream{};
        deflateInit2(&stream, 1, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY);
        stream.next_in = in;
        stream.avail_in = text.size();
        stream.next_out = out;
        stream.avail_out = packed.size();
        deflate(&stream, Z_FINISH);
        size = stream.total_out;
        deflateEnd(&stream);
    } else if (packing == xz) {
        BOOST_REQUIRE(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, nullptr, in, text.size(), out, &size,
                                              packed.size()) == LZMA_OK);
    } else if (packing == bzip2) {
        unsigned room = packed.size();
        BZ2_bzBuffToBuffCompress(packed.data(), &room, text.data(), text.size(), 1, 0, 0);
        size = room;
    } else {
        const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), &ZSTD_freeCCtx);
        ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
        size = ZSTD_compress2(context.get(), out, packed.size(), in, text.size());
    }
    packed.resize(size);
    return packed;
}

std::string random_text(Random& random, std::size_t length, std::string_view letters) {
    std::string text(length, ' ');
    for (char& letter : text) letter = letters[random() % letters.size()];
    return text;
}

struct Reading {
    std::vector<engine::Sequence> sequences;
    std::vector<InputRecord> records;
};

struct Reader : tests::Folder {
    Reading read(std::string_view bytes) const {
        const engine::Stop stop;
        InputFile file(write("input", bytes), "input", stop);
        Reading reading;
        reading.records =
            read_sequences(file, options, [&](engine::Sequence&& one) { reading.sequences.push_back(std::move(one)); });
        return reading;
    }

    // The message, or nothing where the bytes are accepted.
    std::string refusal(std::string_view bytes) const {
        try {
            read(bytes);
            return "";
        } catch (const InputError& error) {
            return error.what();
        }
    }

    void expect_refusal(std::string_view bytes, std::string_view words) const {
        const std::string message = refusal(bytes);
        BOOST_TEST(message.find(words) != std::string::npos, "\"" << message << "\" should say \"" << words << '"');
    }

    ReadOptions options;
};

// One way of writing records down, drawn at random.
class Style {
public:
    explicit Style(Random& random) : random_(random) {}

    std::string write(const std::vector<std::string>& records) {
        std::string text = one_in(4) ? "\n" : "";
        if (format_ == gff) {
            text += "##gff-version 3\n##sequence-region r0 1 " + std::to_string(records[0].size()) + "\n##FASTA\n";
        }
        for (std::size_t number = 0; number < records.size(); ++number)
            text += record("r" + std::to_string(number), records[number]);
        if (one_in(3)) text.pop_back();
        return packed(encoded(text));
    }

private:
    enum Format { fasta, fastq, genbank, embl, gff };

    bool one_in(unsigned count) { return random_() % count == 0; }

    std::string lines(const std::string& symbols, bool decorated) {
        std::string text;
        for (std::size_t start = 0; start < symbols.size(); start += width_) {
            if (decorated) text += std::to_string(start + 1) + "\t";
            for (const char symbol : symbols.substr(start, width_)) {
                text += lower_one_in_ != 0 && one_in(lower_one_in_) ? static_cast<char>(std::tolower(symbol)) : symbol;
                if (decorated && one_in(12)) text += one_in(2) ? ' ' : '-';
            }
            text += decorated && format_ == fasta && one_in(9) ? "\n\n;a comment\n" : "\n";
        }
        return text;
    }

    std::string record(const std::string& name, const std::string& symbols) {
        if (format_ == fasta || format_ == gff) return ">" + name + " some > words\n" + lines(symbols, decorated_);
        const std::string length = std::to_string(symbols.size());
        if (format_ == genbank) {
            return "LOCUS       " + name + " " + length + " bp\nCOMMENT     ORIGIN\nORIGIN\n" + lines(symbols, true) +
                   "//\n";
        }
        if (format_ == embl) {
            return "ID   " + name + "; " + length + " BP.\nCC   SQ\nSQ   Sequence " + length + " BP;\n" +
                   lines(symbols, true) + "//\n";
        }
        return "@" + name + "\n" + lines(symbols, false) + "+\n" +
               lines(random_text(random_, symbols.size(), "@>+;#I"), false);
    }

    std::string encoded(const std::string& text) {
        const std::string_view line_end = std::array{"\n", "\r\n", "\r"}[random_() % 3];
        const unsigned encoding = random_() % 8;
        const bool little_endian = encoding == 0 || encoding == 1;
        std::string bytes = std::array{"\xFF\xFE", "", "\xFE\xFF", "\xEF\xBB\xBF", "", "", "", ""}[encoding];
        for (const char& character : text) {
            for (const char byte : character == '\n' ? line_end : std::string_view(&character, 1)) {
                if (encoding == 2) bytes += '\0';
                bytes += byte;
                if (little_endian) bytes += '\0';
            }
        }
        return bytes;
    }

    // Members end anywhere, also within a line or a character.
    std::string packed(std::string_view text) {
        const auto packing = static_cast<Packing>(random_() % packings);
        std::string bytes;
        while (!text.empty()) {
            const std::size_t length = one_in(2) ? text.size() : random_() % text.size();
            bytes += pack(packing, std::string(text.substr(0, length)));
            text.remove_prefix(length);
        }
        return one_in(10) ? pack(gzip, bytes) : bytes;
    }

    Random& random_;
    Format format_ = one_in(3) ? fasta : static_cast<Format>(1 + random_() % 4);
    std::size_t width_ = one_in(5) ? 1'000'000 : 1 + random_() % 130;
    unsigned lower_one_in_ = random_() % 3;
    bool decorated_ = one_in(3);
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(input, Reader)

BOOST_AUTO_TEST_CASE(any_way_of_writing_the_same_records_reads_the_same) {
    const std::vector<std::string> instruction_sets = engine::available_simd();
    for (unsigned seed = 0; seed < 400; ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            Random random(seed);
            options.alphabet = seed % 3 == 0 ? Alphabet::protein : Alphabet::dna;
            options.split_records = random() % 2 == 0;
            engine::select_simd(instruction_sets[random() % instruction_sets.size()]);
            const std::string_view letters = options.alphabet == Alphabet::dna
                                                 ? "ACGTACGTACGTACGTACGTACGTACGTACGTACGTUNR"
                                                 : "ABCDEFGHIJKLMNOPQRSTUVWXYZ*";
            std::vector<std::string> records(1 + random() % 6);
            const std::size_t longest = seed % 40 == 0 ? 300'000 : seed % 4 == 0 ? 20'000 : 200;
            for (std::string& record : records)
                record = random_text(random, random() % 8 == 0 ? 0 : random() % longest, letters);

            const Reading reading = read(Style(random).write(records));
            const std::vector<std::string_view> views(records.begin(), records.end());
            const std::size_t each = options.split_records ? 1 : records.size();
            BOOST_REQUIRE(reading.sequences.size() * each == records.size());
            for (std::size_t part = 0; part < reading.sequences.size(); ++part) {
                const auto expected =
                    engine::Sequence::from_records(options.alphabet, std::span(views).subspan(part, each));
                BOOST_TEST(std::ranges::equal(reading.sequences[part].symbols(), expected.symbols()));
                BOOST_TEST(std::ranges::equal(reading.sequences[part].record_starts(), expected.record_starts()));
            }
            BOOST_REQUIRE(reading.records.size() == records.size());
            for (std::size_t number = 0; number < records.size(); ++number) {
                BOOST_TEST(reading.records[number].name == "r" + std::to_string(number));
                BOOST_TEST(reading.records[number].length == records[number].size());
            }
        }
    }
    engine::select_simd("auto");
}

BOOST_AUTO_TEST_CASE(a_cut_or_flipped_compressed_file_is_refused_or_reads_the_same) {
    Random random(1);
    const std::string first = ">a\n" + random_text(random, 300, "ACGT") + "\n";
    const std::string second = ">b\n" + random_text(random, 200, "ACGT") + "\n";
    const engine::Digest digest = read(first + second).sequences.at(0).digest();
    constexpr std::size_t magic_bytes = 6;
    for (const Packing packing : {gzip, xz, bzip2, zstd}) {
        const std::size_t border = pack(packing, first).size();
        const std::string whole = pack(packing, first) + pack(packing, second);
        for (std::size_t place = 0; place < whole.size(); ++place) {
            BOOST_TEST_CONTEXT("packing " << packing << ", byte " << place) {
                if (place >= magic_bytes && place != border)
                    expect_refusal(whole.substr(0, place), "truncated or corrupt");
                std::string flipped = whole;
                flipped[place] = static_cast<char>(flipped[place] ^ (1 << random() % 8));
                if (refusal(flipped).empty()) {
                    BOOST_TEST((read(flipped).sequences.at(0).digest() == digest));
                } else {
                    expect_refusal(flipped, "corrupt");
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(nonsense_from_damage_is_reported_as_the_damage) {
    Random random(2);
    std::string packed = pack(gzip, ">a\nAC%GT\n" + random_text(random, 1'000'000, "ACGT"));
    expect_refusal(packed, "input:2: a character");
    packed[packed.size() - 6] ^= 1;
    expect_refusal(packed, "checksum");
}

BOOST_AUTO_TEST_CASE(a_refusal_names_its_line_whatever_the_line_ends) {
    for (const std::string line_end : {"\n", "\r\n", "\r"}) {
        std::string text = ">a" + line_end;
        for (int line = 0; line < 50'000; ++line) text += "ACGTACGTACGTA" + line_end;
        expect_refusal(text + "AC=GT", "input:50002:");
    }
}

BOOST_AUTO_TEST_CASE(a_sequence_past_the_limit_is_found_without_holding_it) {
    options.max_length = 16 << 20;
    std::uint64_t most_held = 0;
    options.on_growth = [&](std::uint64_t bytes) { most_held = bytes; };
    const std::string mebibyte = pack(gzip, std::string(1 << 20, 'A'));
    std::string file = pack(gzip, ">a\n");
    for (int count = 0; count < 16; ++count) file += mebibyte;
    BOOST_TEST(read(file).sequences.at(0).size() == options.max_length);

    expect_refusal(file + pack(gzip, "A"), "more than 16,777,216 symbols");
    BOOST_TEST(most_held < options.max_length / 2);

    options.split_records = true;
    BOOST_TEST(read(file + pack(gzip, "\n") + file).sequences.size() == 2U);
}

BOOST_AUTO_TEST_CASE(records_count_against_memory) {
    options.memory_bytes = 1 << 20;
    std::string text;
    for (int count = 0; count < 100'000; ++count) text += ">\n";
    expect_refusal(text, "too large for `memory`");
}

BOOST_AUTO_TEST_CASE(a_stop_ends_the_reading) {
    engine::Stop stop;
    InputFile file(write("input", ">a\n" + std::string(8 << 20, 'A')), "input", stop);
    options.on_growth = [&](std::uint64_t /*bytes*/) { stop.request(); };
    BOOST_CHECK_THROW(read_sequences(file, options, [](engine::Sequence&& /*sequence*/) {}), engine::Stopped);
}

BOOST_AUTO_TEST_CASE(text_becomes_valid_utf8) {
    BOOST_TEST(valid_utf8("Zürich 𝛼") == "Zürich 𝛼");
    BOOST_TEST(valid_utf8("Z\xFCrich \x80\x81") == "Zürich €?");
    BOOST_TEST(valid_utf8("\xED\xA0\x80") == "í\u00A0€");
    BOOST_TEST(printable("a\x1B[0m\xFFü") == "a\\x1B[0m\\xFFü");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::io
