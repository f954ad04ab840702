// What the user is told of a catalog's sequences: their names, and what looks wrong with them.
#pragma once

#include "jobs/catalog/catalog.hpp"

namespace lcsk::jobs {

// Gives every row a distinct name: its file's without the endings, or its record's. Files that collide get parent
// folders in front, records their file's name, and what still collides "#2", "#3".
void name_rows(Catalog& catalog, const Job& job);

// `found` has one for each of the catalog's inputs.
void add_sequence_warnings(const Job& job, std::span<const InputWarning> found, Catalog& catalog);

}  // namespace lcsk::jobs
