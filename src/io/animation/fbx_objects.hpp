#pragma once

#include <map>

#include "io/animation/fbx_records.hpp"
#include "io/animation/rig.hpp"

namespace slipface::fbx {

/// One of the things under "Objects", which "Connections" join into a graph.
struct Object {
  struct Link {
    Object const* object;
    /// The property of the owner that it drives, if any.
    std::string_view property;
  };

  Record const* record = nullptr;
  /// The file's defaults for its kind.
  Record const* usual = nullptr;
  std::vector<Link> parts, owners;

  /// Such as "Model", and then "Mesh".
  [[nodiscard]] std::string_view kind() const { return record->name; }
  [[nodiscard]] std::string_view subkind() const { return record->value(2).bytes; }
  [[nodiscard]] std::string name() const;
  /// Those of a kind, and of a subkind unless that is empty.
  [[nodiscard]] std::vector<Object const*> parts_of(std::string_view kind,
                                                    std::string_view subkind = "") const;
  /// These give the value of a property.
  [[nodiscard]] double number(std::string_view property, double otherwise = 0) const;
  [[nodiscard]] Point point(std::string_view property, Point const& otherwise = {}) const;
};

/// In the order of the file.
[[nodiscard]] std::deque<Object> objects_of(Document const& document);

/// The slot of each property that curves may drive.
struct Driven {
  int slot = 0;
  /// 1 or 3.
  int width = 3;
};
using DrivenSlots = std::multimap<std::pair<Object const*, std::string_view>, Driven>;

/// Adds the clip of an "AnimationStack".
void add_clip(Document& document, Object const& stack, DrivenSlots const& slots, Rig& rig);

}  // namespace slipface::fbx
