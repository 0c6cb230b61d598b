#include "engine/board.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "engine/kernel_files.hpp"
#include "engine/keys.hpp"

namespace slipface {
namespace {

/// The widest tile of any schedule.
constexpr int widest_tile = 64;
/// How many cells of a plane's start values are made at a time.
constexpr int cells_a_start = 1 << 20;
/// What the host needs for each cell of a whole board: a frame on its way to the disk.
constexpr int frame_bytes_per_cell = 5;

int buffers_of(Plane const& plane) {
  return plane.role == Role::evolving ? 2 : plane.role == Role::passing ? 0 : 1;
}

Layout layout_for(Size grid) {
  return {grid.width, grid.height, round_up(grid.width, widest_tile) + 2 * plane_padding, 0};
}

}  // namespace

int bytes_per_cell(std::vector<Plane const*> const& planes) {
  int bytes = unstable_plane.value_bytes;
  for (Plane const* plane : planes) bytes += buffers_of(*plane) * plane->value_bytes;
  return bytes;
}

Board::Board(Device& device, Domain const& domain, Rule rule, std::uint32_t seed, BoardStart start)
    : device_(&device),
      domain_(domain),
      rule_(std::move(rule)),
      map_(domain.part.moved(-domain.grid().left, -domain.grid().top)),
      layout_(layout_for(domain.grid().size())),
      rows_(round_up(layout_.height, patch_side) + 2 * plane_padding),
      column_keys_(device.upload<std::uint32_t>(column_keys(domain, seed, layout_.stride))),
      row_keys_(device.upload<std::uint32_t>(row_keys(domain, seed, rows_))),
      ledger_(device.allocate(sizeof(Ledger))),
      slots_(rule_.in_patches ? std::optional(PatchSlots(device, PatchSet(grid()), {layout_.stride, rows_}))
                              : std::nullopt),
      sleep_(device, domain, PatchSet(grid()), slots()),
      halos_(domain),
      wrap_plane_(device.kernel(upkeep_program(), "wrap_plane")),
      start_(std::move(start)),
      copy_patches_(device.kernel(upkeep_program(), "copy_patches")) {
  if (!slots_) {
    start_whole();
  } else {
    hold(start_.restless);
    for (Rect const area : std::exchange(start_.restless, {})) sleep_.disturb(area);
  }
  watched_ = device.log().watch([this](std::uint64_t so_far) { return checksum(so_far); });
}

std::uint64_t Board::checksum(std::uint64_t so_far) const {
  for (Plane const* plane : rule_.planes) {
    if (plane->role == Role::passing || plane->value_bytes != sizeof(std::int32_t)) continue;
    Field<std::int32_t> const words = slots_ ? copy_held<std::int32_t>(*plane, cells()).in(cells())
                                             : read_area<std::int32_t>((*this)[*plane], cells());
    so_far = digest(bytes_of(words.values()), so_far);
  }
  return so_far;
}

std::vector<Plane const*> Board::planes() const {
  std::vector<Plane const*> all = rule_.planes;
  all.push_back(&unstable_plane);
  return all;
}

void Board::grow_planes(std::size_t cells) {
  for (Plane const* plane : planes()) {
    Buffers& buffers = buffers_[plane];
    for (int i = 0; i < buffers_of(*plane); ++i) {
      Buffer& buffer = i == 0 ? buffers.now : buffers.next;
      Buffer const old = std::exchange(buffer, device_->allocate(cells * plane->value_bytes, plane->blank));
      if (!old) continue;
      device_->copy(old, buffer);
      // So that only one old buffer at a time adds to the memory in use.
      device_->finish();
    }
  }
}

void Board::start_whole() {
  device_->require_room(plane_cells() * bytes_per_cell(rule_.planes), plane_cells() * sizeof(std::int32_t),
                        plane_cells() * frame_bytes_per_cell,
                        fmt::format("a {}x{} map", map_.size().width, map_.size().height),
                        "Use a smaller map, a larger machine or another --device");
  grow_planes(plane_cells());
  auto const values_of = std::exchange(start_.values, nullptr);
  if (!values_of) return;
  for (Plane const* plane : rule_.planes) {
    for (Rect const area : strips_of(grid(), cells_a_start)) {
      if (Field<std::int32_t> const values = values_of(*plane, area); !values.empty())
        write_area((*this)[*plane], area, values);
    }
  }
  for (Role const role : {Role::control, Role::evolving}) fill_ghosts(rule_.with_role(role));
}

/// No pass sees one that it writes, so one buffer does for both.
void Board::allocate_passing_planes() {
  for (Plane const* plane : rule_.with_role(Role::passing)) {
    Buffer const buffer = device_->allocate(plane_cells() * plane->value_bytes, plane->blank);
    buffers_[plane] = {buffer, buffer};
  }
}

/// By the place in the whole map, so that every way of cutting it draws the same bits.
Rect Board::extent_of(Plane const& plane) const {
  return {plane.place == Place::right_face ? -1 : 0, plane.place == Place::lower_face ? -1 : 0,
          map_.size().width, map_.size().height};
}

Rect Board::with_rim(Rect area) const {
  Rect const wider = area.grown(1).clipped(grid());
  return {area.left == 0 ? wider.left : area.left, area.top == 0 ? wider.top : area.top,
          area.right == cells().right ? wider.right : area.right,
          area.bottom == cells().bottom ? wider.bottom : area.bottom};
}

void Board::note_change(Plane const& plane, Rect area) {
  fill_ghosts(plane);
  if (!area.empty()) sleep_.disturb(area.grown(1));
}

Buffer Board::operator[](Plane const& plane) const {
  auto const found = buffers_.find(&plane);
  return found != buffers_.end() ? found->second.now : Buffer();
}

void Board::swap(Plane const& plane) {
  if (auto const found = buffers_.find(&plane); found != buffers_.end())
    std::swap(found->second.now, found->second.next);
}

Arguments Board::bind(bool swapped, bool with_passing) const {
  Arguments arguments{{bytes_of(std::span(&layout_, 1)), constants_}};
  auto& buffers = arguments.buffers;
  for (Plane const* plane : rule_.stepped()) {
    Buffers const& pair = buffers_.at(plane);
    if (plane->role == Role::evolving) {
      buffers.insert(buffers.end(), {swapped ? pair.next : pair.now, swapped ? pair.now : pair.next});
    } else if (with_passing && pair.now) {
      buffers.push_back(pair.now);
    }
  }
  for (auto const* planes : {&rule_.planes, &rule_.unused_planes}) {
    for (Plane const* plane : *planes) {
      if (plane->role == Role::control || plane->role == Role::record) buffers.push_back((*this)[*plane]);
    }
  }
  buffers.insert(buffers.end(), {column_keys_, row_keys_, ledger_, homes()});
  return arguments;
}

Ledger Board::ledger() const {
  Ledger ledger{};
  device_->read(ledger_, &ledger, sizeof ledger);
  return ledger;
}

void Board::set_ledger(Ledger const& ledger) { device_->write(ledger_, &ledger, sizeof ledger); }

void Board::check_size(Size size, Rect area) {
  if (size == area.size()) return;
  throw InputError("a map of {}x{} does not fit the {}x{} cells of the simulation.\nMake them match.",
                   size.width, size.height, area.size().width, area.size().height);
}

BufferRows Board::rows_of(Rect area, Rect place, std::size_t value_bytes) const {
  return {layout_.stride * value_bytes,
          (plane_padding + map_.left + area.left) * value_bytes,
          static_cast<std::size_t>(plane_padding + map_.top + area.top),
          area.size().width * value_bytes,
          static_cast<std::size_t>(area.size().height),
          place.size().width * value_bytes};
}

template <typename T>
void Board::put_cells(Plane const& plane, T const* values, Rect place, Rect area) {
  sleep_.note_change(area);
  if (slots_) return put_held(plane, values, place, area);
  values += std::ptrdiff_t{area.top - place.top} * place.size().width + area.left - place.left;
  device_->write((*this)[plane], values, rows_of(area, place, sizeof(T)));
}

template <typename T>
PlaneCopy<T> Board::copy(PlaneOf<T> const& plane, Rect area) const {
  return slots_ ? copy_held<T>(plane, area) : PlaneCopy<T>(read_area<T>((*this)[plane], area), area);
}

template <typename T>
void Board::refresh(PlaneCopy<T>& copy, PlaneOf<T> const& plane, PatchSet const& changed) const {
  if (slots_ || copy.empty()) {
    copy = this->copy(plane, cells());
    return;
  }
  for (Rect const area : changed.areas(cells()))
    device_->read((*this)[plane], &copy.values_(area.left, area.top), rows_of(area, cells(), sizeof(T)));
}

template void Board::put_cells(Plane const&, std::int32_t const*, Rect, Rect);
template void Board::put_cells(Plane const&, float const*, Rect, Rect);
template void Board::put_cells(Plane const&, std::uint8_t const*, Rect, Rect);
template PlaneCopy<std::int32_t> Board::copy(PlaneOf<std::int32_t> const&, Rect) const;
template PlaneCopy<float> Board::copy(PlaneOf<float> const&, Rect) const;
template PlaneCopy<std::uint8_t> Board::copy(PlaneOf<std::uint8_t> const&, Rect) const;
template void Board::refresh(PlaneCopy<std::int32_t>&, PlaneOf<std::int32_t> const&, PatchSet const&) const;

void Board::fill_ghosts(std::vector<Plane const*> const& planes) {
  if (!team().alone()) return halos_.trade(*this, planes);
  if (domain_.edges != Edges::wrap || !domain_.is_whole()) return;
  int const runs = divide_up(layout_.stride - layout_.width, ghost_run) * layout_.height +
                   layout_.stride / ghost_run * (rows_ - layout_.height);
  for (Plane const* plane : planes)
    device_->launch(wrap_plane_.with((*this)[*plane], to_int2(size()), layout_.stride, rows_), {runs, 1});
}

}  // namespace slipface
