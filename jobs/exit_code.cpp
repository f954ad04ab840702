#include "jobs/exit_code.hpp"
