#pragma once

#include "jobs/catalog/catalog.hpp"

namespace lcsk::jobs {

// Gives every row a distinct name: its file's without the endings, or its record's. Files that collide get parent
// folders in front, records their file's name, and what still collides "#2", "#3".
void name_rows(Catalog& catalog, const Job& job);

}  // namespace lcsk::jobs
