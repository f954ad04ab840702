#pragma once

#include "io/base/text.hpp"
#include "io/input/input_file.hpp"
