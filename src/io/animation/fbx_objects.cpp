#include "io/animation/fbx_objects.hpp"

#include "base/text.hpp"

namespace slipface::fbx {
namespace {

/// A property is its name, two types, its flags, and then its numbers.
constexpr std::size_t first_number = 4;

Record const* find_property(Object const& object, std::string_view name) {
  for (Record const* holder : {object.record, object.usual}) {
    if (holder == nullptr) continue;
    for (Record const& property : (*holder)["Properties70"].children) {
      if (property.value().bytes == name) return &property;
    }
  }
  return nullptr;
}

}  // namespace

std::string Object::name() const {
  // A binary file has the name and then the kind, and a text file has "Kind::name".
  std::string_view const text = record->value(1).bytes;
  if (std::size_t const end = text.find('\0'); end != std::string_view::npos)
    return printable(text.substr(0, end));
  std::size_t const colons = text.find("::");
  return printable(colons == std::string_view::npos ? text : text.substr(colons + 2));
}

std::vector<Object const*> Object::parts_of(std::string_view kind, std::string_view subkind) const {
  std::vector<Object const*> found;
  for (auto const& [part, property] : parts) {
    if (part->kind() == kind && (subkind.empty() || part->subkind() == subkind)) found.push_back(part);
  }
  return found;
}

double Object::number(std::string_view property, double otherwise) const {
  Record const* found = find_property(*this, property);
  return found != nullptr ? found->value(first_number).number : otherwise;
}

Point Object::point(std::string_view property, Point const& otherwise) const {
  Record const* found = find_property(*this, property);
  if (found == nullptr) return otherwise;
  return {found->value(first_number).number, found->value(first_number + 1).number,
          found->value(first_number + 2).number};
}

std::deque<Object> objects_of(Document const& document) {
  std::map<std::string_view, Record const*> defaults;
  for (Record const& type : document.root()["Definitions"].children)
    defaults[type.value().bytes] = &type["PropertyTemplate"];
  std::deque<Object> objects;
  std::map<std::int64_t, Object*> by_id;
  for (Record const& record : document.root()["Objects"].children)
    by_id[record.value().whole] = &objects.emplace_back(Object{&record, defaults[record.name]});
  for (Record const& link : document.root()["Connections"].children) {
    auto const part = by_id.find(link.value(1).whole);
    auto const owner = by_id.find(link.value(2).whole);
    // The root has the id 0, and is not listed.
    if (part == by_id.end() || owner == by_id.end()) continue;
    owner->second->parts.push_back({part->second, link.value(3).bytes});
    part->second->owners.push_back({owner->second, link.value(3).bytes});
  }
  return objects;
}

}  // namespace slipface::fbx
