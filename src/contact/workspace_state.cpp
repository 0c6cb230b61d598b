// What a checkpoint holds of a Workspace.

#include "contact/workspace.hpp"

namespace slipface::contact {
namespace {

constexpr char const* list_part = "solids list";
constexpr char const* squares_part = "solids squares";
constexpr char const* loads_part = "solids loads";
constexpr char const* travels_part = "solids travels";
constexpr char const* status_part = "solids status";

std::string others_part(Plane const& plane) { return fmt::format("solids load {}", plane.name); }

}  // namespace

void Workspace::save(StateParts& state) const {
  // Plane by plane, since the run that resumes may keep fewer.
  std::vector<float> const other_words = read_others();
  std::vector<Plane const*> const planes = other_planes();
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    std::string& part = state[others_part(*planes[plane])];
    for (std::size_t i = plane; i < other_words.size(); i += planes.size())
      part += bytes_of(std::span(&other_words[i], 1));
  }
  state[list_part] = bytes_of(std::span(listed_));
  auto const [totals, in_order] = read_status_and_squares();
  state[squares_part] = bytes_of(std::span(in_order));
  std::string& words = state[loads_part];
  inspect_loads([&](int /*square*/, std::span<Load const> found) { words += bytes_of(found); });
  state[status_part] = packed(totals);
  device().inspect(travels, [&](void const* bytes) {
    state[travels_part].assign(static_cast<char const*>(bytes), travels.bytes());
  });
}

void Workspace::load_others(StateParts const& state) {
  if (!others) return;
  std::vector<Plane const*> const planes = other_planes();
  std::vector<int> words(capacity_ * square_cells * planes.size());
  std::vector<int> saved(listed_.size() * square_cells);
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    if (planes[plane]->saved == Saved::or_afresh && !state.contains(others_part(*planes[plane]))) continue;
    load_part(state, others_part(*planes[plane]), std::as_writable_bytes(std::span(saved)));
    for (std::size_t i = 0; i < saved.size(); ++i)
      words[(std::size_t{square_cells} * slot_of_.at(listed_[i / square_cells]) + i % square_cells) *
                planes.size() +
            plane] = saved[i];
  }
  send_all(device(), others, words);
  device().copy(others, pressed_others);
}

void Workspace::load(StateParts const& state) {
  list({});
  for (Buffer const& buffer : {status, travels, marks_}) device().fill(buffer, 0);
  if (!state.contains(list_part)) return;
  auto const take = [&](char const* name, std::size_t bytes) {
    std::vector<std::byte> found(bytes);
    load_part(state, name, found);
    return found;
  };
  std::vector<int> wanted = values_in<int>(state, list_part);
  // Parts of the wrong size are then refused.
  std::erase_if(wanted, [&](int square) { return square < 0 || square * sizeof(int) >= slots.bytes(); });
  list(std::move(wanted));
  std::vector<Square> in_order(listed_.size());
  load_part(state, squares_part, std::as_writable_bytes(std::span(in_order)));
  write_squares(in_order);
  constexpr std::size_t square_bytes = square_cells * sizeof(Load);
  std::vector<std::byte> const words = take(loads_part, listed_.size() * square_bytes);
  for (std::size_t i = 0; i < listed_.size(); ++i)
    device().send(loads, &words[i * square_bytes], square_bytes, slot_of_.at(listed_[i]) * square_bytes);
  device().copy(loads, pressed_loads);
  load_others(state);
  device().write(status, take(status_part, status.bytes()).data(), status.bytes());
  device().write(travels, take(travels_part, travels.bytes()).data(), travels.bytes());
}

}  // namespace slipface::contact
