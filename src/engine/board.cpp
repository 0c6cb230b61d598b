#include "engine/board.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/memory.hpp"
#include "engine/kernel_files.hpp"

namespace slipface {
namespace {

/// The widest tile of any schedule.
constexpr int widest_tile = 64;
constexpr std::size_t ledger_bytes = 32;

}  // namespace

Board::Board(Device& device, Size map, Physics const& physics, Features features)
    : device_(&device), physics_(physics), features_(features) {
  int const ring = physics.edges == Edges::open ? 1 : 0;
  map_ = Rect::of(map).moved(ring, ring);
  scene_.width = map.width + 2 * ring;
  scene_.height = map.height + 2 * ring;
  scene_.stride = round_up(scene_.width, widest_tile) + 2 * plane_padding;
  rows_ = round_up(scene_.height, patch_side) + 2 * plane_padding;
  patches_ = {divide_up(scene_.width, patch_side), divide_up(scene_.height, patch_side)};
  allocate_planes();

  std::string const upkeep = scalar_program({"schedules/upkeep.cl"});
  wrap_plane_ = device.kernel(upkeep, "wrap_plane");
  wake_ = device.kernel(upkeep, "wake");
  mark_busy_ = device.kernel(upkeep, "mark_busy");
}

void Board::allocate_planes() {
  std::array const used{features_.bedrock, features_.mobility, features_.repose_map, features_.force,
                        features_.balls,   features_.sources,  features_.sources,    features_.flow};
  std::size_t const bytes = plane_cells() * sizeof(Quanta);
  std::size_t const total = bytes * (2 + std::count(used.begin(), used.end(), true)) + plane_cells();
  DeviceInfo const& info = device_->info();
  if (bytes > info.max_buffer_bytes || total > info.memory_bytes) {
    throw DeviceError(
        "a {}x{} map needs {} on the device, in buffers of {}; {} has {}, in buffers of up to {}.\n"
        "Use a smaller map or another --device.",
        map_.size().width, map_.size().height, describe_bytes(total), describe_bytes(bytes), info.name,
        describe_bytes(info.memory_bytes), describe_bytes(info.max_buffer_bytes));
  }
  heights_ = device_->allocate(bytes, no_ground);
  next_heights_ = device_->allocate(bytes, no_ground);
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (used.at(i)) planes_.at(i) = device_->allocate(bytes);
  }
  auto const set = [this](Plane which, Buffer const& buffer) {
    planes_.at(static_cast<std::size_t>(which)) = buffer;
  };
  set(Plane::column_keys, upload_keys(scene_.stride, map_.left, map_.size().width, 0));
  set(Plane::row_keys, upload_keys(rows_, map_.top, map_.size().height, 1));
  set(Plane::ledger, device_->allocate(ledger_bytes));
  busy_ = device_->allocate(patches_.cells());
  awake_ = device_->allocate(patches_.cells());
}

Buffer Board::upload_keys(int count, int map_start, int map_extent, int axis) const {
  std::vector<std::uint32_t> keys(count);
  for (int i = 0; i < count; ++i) {
    keys[i] = random_bits(physics_.seed, axis, wrapped(i - plane_padding - map_start, map_extent));
  }
  return device_->upload<std::uint32_t>(keys);
}

void Board::set_repose_step(Quanta step) {
  KernelScene scene = kernel_scene(physics_, step);
  scene.width = scene_.width;
  scene.height = scene_.height;
  scene.stride = scene_.stride;
  scene.pressed_mobility = scene_.pressed_mobility;
  scene_ = scene;
}

std::string Board::program(int lanes, std::string const& defines, std::string_view schedule_file) const {
  Model const model = physics_.model;
  std::string source = defines;
  auto const define = [&](std::string_view name, auto value) {
    source += fmt::format("#define {} {:d}\n", name, value);
  };
  define("LANES", lanes);
  define("DIRECTIONS", model == Model::sandpile8 ? 8 : 4);
  define("RULE_USES_PARITY", model == Model::sand);
  define("HAS_BEDROCK", features_.bedrock);
  define("HAS_MOBILITY", features_.mobility);
  define("HAS_REPOSE_MAP", features_.repose_map);
  define("HAS_FORCE", features_.force);
  define("HAS_BALLS", features_.balls);
  define("HAS_SOURCES", features_.sources);
  define("HAS_FLOW", features_.flow);
  define("HAS_WIND", physics_.wind_degrees.has_value());
  define("HAS_SEDIMENTATION", model == Model::sandpile8 && physics_.sedimentation > 0);
  define("HAS_OBLONG_CELLS", physics_.cell.x != physics_.cell.y);
  source += kernel_files({"common/cells.cl", "common/site.cl"});
  if (model == Model::sandpile4 || model == Model::sandpile8) source += kernel_files({"rules/sandpile.cl"});
  return source +
         kernel_files({fmt::format("rules/{}.cl", name_of(model)), "common/substep.cl", schedule_file});
}

void Board::swap_heights() {
  std::swap(heights_, next_heights_);
  fill_padding(heights_);
}

Window Board::window(Rect area) const {
  int const origin = (plane_padding + map_.top) * scene_.stride + plane_padding + map_.left;
  return {area.left, area.top,      area.size().width, area.size().height,
          origin,    scene_.stride, map_.size().width};
}

BufferRows Board::rows_of(Rect area, std::size_t cell_bytes) const {
  return {scene_.stride * cell_bytes, (plane_padding + area.left) * cell_bytes,
          static_cast<std::size_t>(plane_padding + area.top), area.size().width * cell_bytes,
          static_cast<std::size_t>(area.size().height)};
}

void Board::fill_padding(Buffer const& plane) {
  if (physics_.edges != Edges::wrap) return;
  device_->launch(wrap_plane_.with(plane, to_int2(domain()), scene_.stride, rows_), {rows_, 1});
}

Buffer const& Board::find_awake(bool frame_starts) {
  std::int32_t const wraps = physics_.edges == Edges::wrap ? 1 : 0;
  device_->launch(wake_.with(busy_, frame_starts ? alarms_ : Buffer(), awake_, to_int2(patches_), wraps),
                  {patches_.height, 1});
  return awake_;
}

void Board::set_alarms(Field<std::uint8_t> const& alarms) { alarms_ = device_->upload(alarms.values()); }

void Board::disturb(Rect area) {
  Rect const cells = area.moved(map_.left, map_.top);
  Rect const patches{cells.left / patch_side, cells.top / patch_side, divide_up(cells.right, patch_side),
                     divide_up(cells.bottom, patch_side)};
  device_->launch(mark_busy_.with(busy_, patches_.width, to_int4(patches)), patches.size());
}

void Board::disturb_all() { device_->fill(busy_, 0x01010101); }

}  // namespace slipface
