#pragma once

#include "io/base/system.hpp"
