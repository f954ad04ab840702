#pragma once

#include "io/base/text.hpp"
#include "io/input/stream.hpp"
