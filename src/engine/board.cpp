#include "engine/board.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "engine/kernel_files.hpp"

namespace slipface {
namespace {

/// The widest tile of any schedule.
constexpr int widest_tile = 64;
constexpr int value_bytes = 4;

int buffers_of(Plane const& plane) {
  return plane.role == Role::evolving ? 2 : plane.role == Role::passing ? 0 : 1;
}

Layout layout_for(Size grid) {
  return {grid.width, grid.height, round_up(grid.width, widest_tile) + 2 * plane_padding, 0};
}

}  // namespace

int bytes_per_cell(std::vector<Plane const*> const& planes) {
  // The survey has a byte.
  int bytes = 1;
  for (Plane const* plane : planes) bytes += buffers_of(*plane) * value_bytes;
  return bytes;
}

Board::Board(Device& device, Domain const& domain, Rule rule, std::uint32_t seed)
    : device_(&device),
      domain_(domain),
      rule_(std::move(rule)),
      map_(domain.part.moved(-domain.grid().left, -domain.grid().top)),
      layout_(layout_for(domain.grid().size())),
      rows_(round_up(layout_.height, patch_side) + 2 * plane_padding),
      column_keys_(upload_keys(seed, 0)),
      row_keys_(upload_keys(seed, 1)),
      ledger_(device.allocate(sizeof(Ledger))),
      sleep_(device, domain),
      halos_(domain),
      wrap_plane_(device.kernel(upkeep_program(), "wrap_plane")) {
  allocate_planes();
}

void Board::allocate_planes() {
  std::size_t const bytes = plane_cells() * value_bytes;
  std::size_t const total = plane_cells() * bytes_per_cell(rule_.planes);
  DeviceInfo const& info = device_->info();
  if (bytes > info.max_buffer_bytes || total > info.memory_bytes) {
    throw DeviceError(
        "a {}x{} map needs {} on the device, in buffers of {}; {} has {}, in buffers of up to {}.\n"
        "Use a smaller map or another --device.",
        map_.size().width, map_.size().height, describe_bytes(total), describe_bytes(bytes), info.name,
        describe_bytes(info.memory_bytes), describe_bytes(info.max_buffer_bytes));
  }
  for (Plane const* plane : rule_.planes) {
    Buffers& buffers = buffers_[plane];
    if (buffers_of(*plane) > 0) buffers.now = device_->allocate(bytes, plane->blank);
    if (buffers_of(*plane) > 1) buffers.next = device_->allocate(bytes, plane->blank);
  }
}

/// No pass sees one that it writes, so one buffer does for both.
void Board::allocate_passing_planes() {
  for (Plane const* plane : rule_.with_role(Role::passing)) {
    Buffer const buffer = device_->allocate(plane_cells() * value_bytes, plane->blank);
    buffers_[plane] = {buffer, buffer};
  }
}

/// By the place in the whole map, so that every way of cutting it draws the same bits.
Buffer Board::upload_keys(std::uint32_t seed, int axis) const {
  int const first = (axis == 0 ? domain_.grid().left : domain_.grid().top) - plane_padding;
  int const extent = axis == 0 ? domain_.whole.width : domain_.whole.height;
  std::vector<std::uint32_t> keys(axis == 0 ? layout_.stride : rows_);
  for (std::size_t i = 0; i < keys.size(); ++i)
    keys[i] = random_bits(seed, axis, wrapped(first + static_cast<int>(i), extent));
  return device_->upload<std::uint32_t>(keys);
}

Rect Board::extent_of(Plane const& plane) const {
  return {map_.left - (plane.place == Place::right_face ? 1 : 0),
          map_.top - (plane.place == Place::lower_face ? 1 : 0), map_.right, map_.bottom};
}

std::vector<Rect> Board::rim_sides() const {
  std::vector<Rect> sides{{0, 0, layout_.width, map_.top},
                          {0, map_.bottom, layout_.width, layout_.height},
                          {0, map_.top, map_.left, map_.bottom},
                          {map_.right, map_.top, layout_.width, map_.bottom}};
  std::erase_if(sides, [](Rect side) { return side.empty(); });
  return sides;
}

void Board::note_change(Plane const& plane, Rect area) {
  fill_ghosts(plane);
  if (!area.empty()) sleep_.disturb(area.moved(map_.left, map_.top).grown(1).clipped(Rect::of(size())));
}

std::vector<Rect> Board::take_changed_areas() {
  Field<std::uint8_t> const changed = sleep_.take_changed();
  std::vector<Rect> areas;
  for (int y = 0; y < changed.height(); ++y) {
    for (int x = 0; x < changed.width(); ++x) {
      int const first = x;
      while (x < changed.width() && changed(x, y) != 0) ++x;
      Rect const area =
          Rect{first, y, x, y + 1}.scaled(patch_side).clipped(map_).moved(-map_.left, -map_.top);
      if (area.empty()) continue;
      bool const continues =
          !areas.empty() && areas.back() == Rect{area.left, areas.back().top, area.right, area.top};
      (continues ? areas.back() : areas.emplace_back(area)).bottom = area.bottom;
    }
  }
  return areas;
}

Buffer Board::operator[](Plane const& plane) const {
  auto const found = buffers_.find(&plane);
  return found != buffers_.end() ? found->second.now : Buffer();
}

void Board::swap(Plane const& plane) {
  if (auto const found = buffers_.find(&plane); found != buffers_.end())
    std::swap(found->second.now, found->second.next);
}

Arguments Board::bind(bool swapped) const {
  Arguments arguments{{bytes_of(std::span(&layout_, 1)), constants_}};
  auto& buffers = arguments.buffers;
  for (Plane const* plane : rule_.stepped()) {
    Buffers const& pair = buffers_.at(plane);
    buffers.insert(buffers.end(), {swapped ? pair.next : pair.now, swapped ? pair.now : pair.next});
  }
  for (auto const* planes : {&rule_.planes, &rule_.unused_planes}) {
    for (Plane const* plane : *planes) {
      if (plane->role == Role::control || plane->role == Role::record) buffers.push_back((*this)[*plane]);
    }
  }
  buffers.insert(buffers.end(), {column_keys_, row_keys_, ledger_});
  return arguments;
}

Ledger Board::ledger() const {
  Ledger ledger{};
  device_->read(ledger_, &ledger, sizeof ledger);
  return ledger;
}

void Board::set_ledger(Ledger const& ledger) { device_->write(ledger_, &ledger, sizeof ledger); }

BufferRows Board::rows_of(Rect area, Size field, std::size_t cell_bytes) const {
  if (field != area.size()) {
    throw InputError("a map of {}x{} does not fit the {}x{} cells of the simulation.\nMake them match.",
                     field.width, field.height, area.size().width, area.size().height);
  }
  return {layout_.stride * cell_bytes, (plane_padding + area.left) * cell_bytes,
          static_cast<std::size_t>(plane_padding + area.top), field.width * cell_bytes,
          static_cast<std::size_t>(field.height)};
}

void Board::fill_ghosts(std::vector<Plane const*> const& planes) {
  if (!team().alone()) return halos_.trade(*this, planes);
  if (domain_.edges != Edges::wrap || !domain_.is_whole()) return;
  int const runs = divide_up(layout_.stride - layout_.width, ghost_run) * layout_.height +
                   layout_.stride / ghost_run * (rows_ - layout_.height);
  for (Plane const* plane : planes)
    device_->launch(wrap_plane_.with((*this)[*plane], to_int2(size()), layout_.stride, rows_), {runs, 1});
}

}  // namespace slipface
