// Round numbers for axes, and short ones for cells. page/drawing.js and page/data.js have their equals.
#pragma once

#include <string>
#include <vector>

namespace lcsk::io {

// Gives 1, 2 or 5 times a power of ten, that cuts `span` into about this many parts.
double round_step(double span, int parts);

// Removes the rounding errors of a product of round numbers.
double tidy_number(double value);

std::vector<double> ticks_between(double low, double high, int parts);

// It has `decimals`, or as many more as tell the value from `top`: 99.9995 is neither 99.9 nor 100.
std::string brief_number(double value, double top, int decimals);

}  // namespace lcsk::io
