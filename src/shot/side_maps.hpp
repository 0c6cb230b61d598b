#pragma once

#include <string>
#include <vector>

#include "base/files.hpp"
#include "grid/field.hpp"

namespace slipface {

// What each kind of map needs before a simulation can take it.

/// Holds the values within 0..1. No data becomes 0.
void make_shares(Field<float>& values, std::vector<std::string>& warnings);
/// An unsigned image's 0..1 becomes 0 to 90 degrees.
void make_angles(Field<float>& values, bool is_unsigned, std::vector<std::string>& warnings);
/// Scales the values. No data becomes 0.
void make_amounts(Field<float>& values, double scale);
/// A collider map with no way to mark empty cells holds one great height there. This makes those no-data.
void remove_backdrop(Field<float>& underside, double highest_ground, std::vector<std::string>& guesses);

void check_bedrock(Path const& path, Field<float> const& bedrock, Field<float> const& surface);
void check_same_nodata(Path const& path, Field<float> const& surface, Field<float> const& first);

}  // namespace slipface
