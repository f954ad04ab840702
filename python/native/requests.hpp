// Turns a call of the package into the work of the command of the same name.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "jobs/commands/commands.hpp"
#include "python/native/call.hpp"

namespace lcsk::python {

// Takes the place of one word of the option `sequences` or `references`.
struct HeldSequence {
    std::string option;
    std::size_t word = 0;
    std::string name;
    io::HeldRecords records;
};

struct Request {
    std::string command;
    jobs::Arguments arguments;  // Genomes are the words of `sequences`, and no operands.
    std::vector<HeldSequence> held;
    std::vector<std::pair<std::string, std::string>> pairs;  // Where there are any, they replace the word of `pairs`.
};

// Checks the options at once, and throws io::InputError as the command would.
Work work_for(Request request);

// The symbols must outlive the work.
Work work_for_pair(std::vector<std::string_view> a, std::vector<std::string_view> b, const Options& options);

}  // namespace lcsk::python
