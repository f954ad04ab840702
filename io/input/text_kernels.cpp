// A vector of characters is encoded and stored whole, as if all were plain letters. Both places then advance to the
// first that was not, which a table deals with. So a line costs a step or two, and no vector is ever compacted.
#include "io/input/text_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/input/text_kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstdint>

#ifndef LCSK_CHARACTER_ROLES
#define LCSK_CHARACTER_ROLES
namespace lcsk::io {
namespace {

enum class Role : std::uint8_t { stop, dropped, plain, rare, unusual, amino_acid };

// The vector step takes exactly the plain characters.
constexpr std::array<Role, 256> make_roles(Alphabet alphabet) {
    std::array<Role, 256> roles{};
    const auto assign = [&](std::string_view characters, Role role) {
        for (const char character : characters) {
            roles[character] = role;
            if (character >= 'A') roles[character + ('a' - 'A')] = role;
        }
    };
    assign(" \t\n0123456789-", Role::dropped);
    assign("*?", Role::rare);
    assign("ABCDEFGHIJKLMNOPQRSTUVWXYZ", alphabet == Alphabet::dna ? Role::unusual : Role::plain);
    if (alphabet == Alphabet::dna) {
        assign("ACGTUN", Role::plain);
        assign("X", Role::rare);
        assign("EFILPQ", Role::amino_acid);
    }
    return roles;
}

}  // namespace
}  // namespace lcsk::io
#endif

HWY_BEFORE_NAMESPACE();
namespace lcsk::io::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR
using Bytes = hn::ScalableTag<std::uint8_t>;

// Stores a vector of codes, and returns the place of the first character that is not plain, or -1.
template <Alphabet alphabet>
HWY_INLINE std::ptrdiff_t encode_vector(const std::uint8_t* in, engine::Symbol* out) {
    const Bytes bytes;
    const auto lower = hn::Or(hn::LoadU(bytes, in), hn::Set(bytes, 0x20));
    if constexpr (alphabet == Alphabet::dna) {
        // The six letters differ in their low four bits.
        alignas(16) static constexpr std::uint8_t letters[16] = {0, 'a', 0, 'c', 't', 'u', 0,   'g',
                                                                 0, 0,   0, 0,   0,   0,   'n', 0};
        alignas(16) static constexpr std::uint8_t codes[16] = {0, 0, 0, 1, 3, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0xFF, 0};
        static_assert(engine::unmatchable == 0xFF);
        const auto nibble = hn::And(lower, hn::Set(bytes, 0x0F));
        hn::StoreU(hn::TableLookupBytes(hn::LoadDup128(bytes, codes), nibble), bytes, out);
        const auto expected = hn::TableLookupBytes(hn::LoadDup128(bytes, letters), nibble);
        return hn::FindFirstTrue(bytes, hn::Not(hn::Eq(expected, lower)));
    } else {
        const auto code = hn::Sub(lower, hn::Set(bytes, 'a'));
        const auto unknown = hn::Eq(lower, hn::Set(bytes, 'x'));
        hn::StoreU(hn::IfThenElse(unknown, hn::Set(bytes, engine::unmatchable), code), bytes, out);
        return hn::FindFirstTrue(bytes, hn::Not(hn::Eq(hn::Min(code, hn::Set(bytes, 'z' - 'a')), code)));
    }
}
#endif

template <Alphabet alphabet>
HWY_INLINE EncodeCounts encode_as(std::string_view text, engine::Symbol* const out_begin) {
    static constexpr std::array<Role, 256> roles = make_roles(alphabet);
    const engine::Symbol* const codes = engine::symbol_codes(alphabet).data();
    const auto* const begin = reinterpret_cast<const std::uint8_t*>(text.data());
    const std::uint8_t* const end = begin + text.size();
    const std::uint8_t* in = begin;
    engine::Symbol* out = out_begin;
    std::size_t unusual = 0;
    std::size_t amino_acids = 0;
    while (in != end) {
#if HWY_TARGET != HWY_SCALAR
        const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(Bytes()));
        if (end - in >= lanes) {
            const std::ptrdiff_t plain = encode_vector<alphabet>(in, out);
            if (plain < 0) {
                in += lanes;
                out += lanes;
                continue;
            }
            in += plain;
            out += plain;
        }
#endif
        const Role role = roles[*in];
        if (role == Role::stop) break;
        if (role != Role::dropped) {
            *out++ = codes[*in];
            unusual += role >= Role::unusual ? 1 : 0;
            amino_acids += role == Role::amino_acid ? 1 : 0;
        }
        ++in;
    }
    return {static_cast<std::size_t>(in - begin), static_cast<std::size_t>(out - out_begin), unusual, amino_acids};
}

EncodeCounts encode(Alphabet alphabet, std::string_view text, engine::Symbol* out) {
    return alphabet == Alphabet::dna ? encode_as<Alphabet::dna>(text, out) : encode_as<Alphabet::protein>(text, out);
}

std::size_t newlines(std::string_view text) {
    const hn::ScalableTag<std::uint8_t> bytes;
    std::size_t count = 0;
    for (; text.size() >= hn::Lanes(bytes); text.remove_prefix(hn::Lanes(bytes))) {
        const auto characters = hn::LoadU(bytes, reinterpret_cast<const std::uint8_t*>(text.data()));
        count += hn::CountTrue(bytes, hn::Eq(characters, hn::Set(bytes, '\n')));
    }
    return count + std::count(text.begin(), text.end(), '\n');
}

}  // namespace lcsk::io::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lcsk::io {

HWY_EXPORT(encode);
HWY_EXPORT(newlines);

EncodeCounts encode_symbols(Alphabet alphabet, std::string_view text, engine::Symbol* out) {
    return HWY_DYNAMIC_DISPATCH(encode)(alphabet, text, out);
}

std::size_t count_newlines(std::string_view text) {
    return HWY_DYNAMIC_DISPATCH(newlines)(text);
}

}  // namespace lcsk::io
#endif
