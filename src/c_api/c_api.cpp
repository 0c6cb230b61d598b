#include <atomic>
#include <cstring>
#include <deque>
#include <mutex>

#include "base/error.hpp"
#include "base/text.hpp"
#include "c_api/session.hpp"
#include "contact/bodies/balls.hpp"
#include "include/slipface.h"
#include "platform/signals.hpp"
#include "sim/surface_layers.hpp"

using namespace slipface;

struct slipface_job {
  explicit slipface_job(Job kind) : request(kind) {}

  Request request;
  std::mutex turn;
  std::atomic<bool> stops = false;
  std::deque<std::string> warnings;
  std::string taken_warning, options;
  Reporter reporter{.warn = [this](std::string const& text) { warnings.push_back(text); },
                    .stop_requested = [this] { return stops.load(); }};
  /// Of a run that has started.
  std::optional<Session> session;
  /// Of any other job that has.
  Field<float> heights;
  CellSize cell;
  std::string read_place;
  /// For the files that are written.
  std::optional<MapPlace> place;

  [[nodiscard]] bool has_started() const { return session || !heights.empty(); }

  void require_start() const {
    if (!has_started()) throw InputError("the job has not started.\nCall slipface_start first.");
  }

  Request& unstarted() {
    if (has_started()) throw InputError("the job has started, so its options are fixed.\nMake a new one.");
    return request;
  }

  Session& run() {
    if (!session)
      throw InputError("the job is no run, or has not started.\nMake one of the kind \"run\", and start it.");
    return *session;
  }

  [[nodiscard]] Settings const& writing() const {
    if (request.job() != Job::write)
      throw InputError("the job does not write.\nMake one of the kind \"write\".");
    return request.settings();
  }
};

namespace {

std::string& last_error() {
  thread_local std::string message;
  return message;
}

slipface_code fail(slipface_code code, char const* message) noexcept {
  try {
    last_error() = message;
  } catch (std::bad_alloc const&) {
    last_error().clear();
  }
  return code;
}

template <typename Work>
slipface_code guarded(Work work) noexcept {
  try {
    work();
    return SLIPFACE_OK;
  } catch (Error const& error) {
    return fail(static_cast<slipface_code>(error.fault()), error.what());
  } catch (Stopped const&) {
    return fail(SLIPFACE_STOPPED, "the job was stopped, as asked.\nClear slipface_stop to go on.");
  } catch (std::bad_alloc const&) {
    return fail(SLIPFACE_DEVICE_ERROR, "the job does not fit in memory.\nUse a smaller map.");
  } catch (std::exception const& error) {
    return fail(SLIPFACE_INTERNAL_ERROR, error.what());
  }
}

template <typename T>
T* needed(T* pointer) {
  if (pointer == nullptr)
    throw InputError("an argument is a null pointer.\nslipface.h says what each must be.");
  return pointer;
}

/// For work that has no driver load or compile anything.
template <typename Work>
slipface_code in_turn(slipface_job* job, Work work) noexcept {
  return guarded([&] {
    std::scoped_lock const lock(needed(job)->turn);
    work();
  });
}

template <typename Work>
slipface_code on_job(slipface_job* job, Work work) noexcept {
  return in_turn(job, [&] {
    platform::HostSignals const signals;
    work();
  });
}

template <typename Enum>
Enum named(char const* name, std::string_view what) {
  auto const& names = names_of<Enum>;
  auto const found = std::ranges::find(names, needed(name));
  if (found == names.end())
    throw InputError("there is no {} {}.\nUse one of: {}.", what, name, joined({names.begin(), names.end()}));
  return static_cast<Enum>(found - names.begin());
}

Layer const& layer_named(char const* name) {
  Layer const* layer = find_layer(needed(name));
  if (layer == nullptr)
    throw InputError("there is no layer {}.\nUse one of: {}.", name, joined(layer_names()));
  return *layer;
}

Size checked_size(std::string_view name, std::int32_t width, std::int32_t height) {
  if (std::min(width, height) < 1)
    throw InputError("{} is {}x{}.\nGive it at least one cell.", name, width, height);
  return Source{name, 1}.checked_size(width, height, HUGE_VAL);
}

template <typename T>
Handed copy_of(void const* values, Size size) {
  Field<T> field(size);
  std::memcpy(field.begin(), values, field.values().size_bytes());
  return field;
}

Handed handed_map(char const* option, slipface_map const* map) {
  needed(map);
  Size const size = checked_size(fmt::format("--{}", needed(option)), map->width, map->height);
  if (map->value_bytes == sizeof(float)) return copy_of<float>(needed(map->values), size);
  if (map->value_bytes == sizeof(double)) return copy_of<double>(needed(map->values), size);
  throw InputError("--{} has values of {} bytes.\nGive floats or doubles.", option, map->value_bytes);
}

Handed handed_mesh(slipface_mesh const* given) {
  needed(given);
  if (std::max(given->vertex_count, given->triangle_count) > INT32_MAX)
    throw InputError("--collider has too many vertices or triangles.\nThe limit is {}.", INT32_MAX);
  Mesh mesh{std::vector<Point>(given->vertex_count), std::vector<std::array<int, 3>>(given->triangle_count)};
  if (!mesh.vertices.empty())
    std::memcpy(mesh.vertices.data(), needed(given->vertices), mesh.vertices.size() * sizeof(Point));
  if (!mesh.triangles.empty())
    std::memcpy(mesh.triangles.data(), needed(given->triangles),
                mesh.triangles.size() * sizeof mesh.triangles[0]);
  return mesh;
}

/// With no window, of the whole map.
void read_layer(slipface_job& job, Layer const& layer, std::optional<Rect> window, std::span<float> values) {
  job.require_start();
  if (job.session || &layer != &height_layer())
    return job.run().read_layer(layer, window.value_or(Rect::of(job.run().facts().header.size)), values);
  Rect const area = window.value_or(Rect::of(job.heights.size()));
  check_window(area, job.heights.size(), layer, values.size());
  filler_of(job.heights)(area, values.data());
}

void start(slipface_job& job) {
  Request& request = job.unstarted();
  if (request.job() == Job::write) return;
  if (request.job() == Job::run) {
    job.session.emplace(request, job.reporter);
  } else {
    Inputs const inputs = request.read_inputs(job.reporter);
    job.cell = inputs.facts().cell;
    // A map that has been flipped no longer lies where its file says.
    if (!request.settings()[param::flip_y]) job.read_place = MapPlace::text_of(inputs.facts().header);
    job.heights =
        request.job() == Job::settle ? settled_heights(inputs, job.reporter) : *inputs.first().surface;
  }
  request.forget_maps();
}

}  // namespace

int slipface_api_version(void) { return SLIPFACE_API_VERSION; }
char const* slipface_version(void) { return SLIPFACE_VERSION; }
char const* slipface_error(void) { return last_error().c_str(); }

slipface_code slipface_create(char const* kind, slipface_job** job) {
  return guarded([&] {
    *needed(job) = nullptr;
    *job = new slipface_job(named<Job>(kind, "kind of job"));
  });
}

void slipface_destroy(slipface_job* job) {
  platform::HostSignals const signals;
  delete job;
}

slipface_code slipface_options(slipface_job* job, char const** json) {
  return on_job(job, [&] {
    if (job->options.empty()) job->options = describe_parameters(job->request.job());
    *needed(json) = job->options.c_str();
  });
}

char const* slipface_take_warning(slipface_job* job) {
  if (job == nullptr) return nullptr;
  std::scoped_lock const lock(job->turn);
  if (job->warnings.empty()) return nullptr;
  job->taken_warning = std::move(job->warnings.front());
  job->warnings.pop_front();
  return job->taken_warning.c_str();
}

void slipface_stop(slipface_job* job, int wanted) {
  if (job != nullptr) job->stops = wanted != 0;
}

slipface_code slipface_set(slipface_job* job, char const* option, char const* value) {
  return on_job(job, [&] { job->unstarted().set(needed(option), needed(value)); });
}

slipface_code slipface_set_map(slipface_job* job, char const* option, slipface_map const* map) {
  return on_job(job, [&] { job->unstarted().hand(needed(option), handed_map(option, map)); });
}

slipface_code slipface_add_mesh(slipface_job* job, slipface_mesh const* collider) {
  return on_job(job, [&] { job->unstarted().hand(param::collider.name, handed_mesh(collider)); });
}

slipface_code slipface_animate(slipface_job* job, char const* option) {
  return on_job(job, [&] { job->unstarted().expect_changes(needed(option)); });
}

slipface_code slipface_start(slipface_job* job) {
  return on_job(job, [&] { start(*job); });
}

slipface_code slipface_get_status(slipface_job* job, slipface_status* status) {
  return on_job(job, [&] {
    job->require_start();
    *needed(status) = {job->heights.width(), job->heights.height(), job->cell.x, job->cell.y};
    if (!job->session) return;
    Session& run = job->run();
    InputFacts const& facts = run.facts();
    *status = {facts.header.size.width,
               facts.header.size.height,
               facts.cell.x,
               facts.cell.y,
               run.frame(),
               static_cast<std::int32_t>(run.simulation().scene().settings().all(param::ball).size()),
               run.simulation().steps()};
  });
}

slipface_code slipface_get_layer(slipface_job* job, char const* layer, float* values, size_t count) {
  return on_job(job, [&] { read_layer(*job, layer_named(layer), std::nullopt, {needed(values), count}); });
}

slipface_code slipface_get_window(slipface_job* job, char const* layer, slipface_window const* window,
                                  float* values, size_t count) {
  return on_job(job, [&] {
    // So that the sums cannot overflow. What is clamped is refused.
    auto const tame = [](std::int32_t cells) { return std::clamp(cells, -(1 << 29), 1 << 29); };
    auto const [left, top, width, height] = *needed(window);
    read_layer(*job, layer_named(layer), Rect::of({tame(width), tame(height)}).moved(tame(left), tame(top)),
               {needed(values), count});
  });
}

slipface_code slipface_get_channels(char const* layer, int32_t* channels) {
  return guarded([&] { *needed(channels) = layer_named(layer).channels; });
}

slipface_code slipface_advance(slipface_job* job, int32_t frames) {
  return on_job(job, [&] { job->run().advance(frames); });
}

slipface_code slipface_change_map(slipface_job* job, char const* option, size_t index,
                                  slipface_map const* map) {
  return on_job(job, [&] { job->run().replace(needed(option), index, handed_map(option, map)); });
}

slipface_code slipface_change_mesh(slipface_job* job, size_t index, slipface_mesh const* collider) {
  return on_job(job, [&] { job->run().replace(param::collider.name, index, handed_mesh(collider)); });
}

slipface_code slipface_mark_changes(slipface_job* job) {
  return on_job(job, [&] { job->run().mark_changes(); });
}

slipface_code slipface_undo_changes(slipface_job* job) {
  return on_job(job, [&] { job->run().undo_changes(); });
}

slipface_code slipface_set_pose(slipface_job* job, size_t index, slipface_pose const* pose) {
  return in_turn(job, [&] {
    auto const& [position, turn, stiffness] = *needed(pose);
    job->run().set_pose(index, {{turn[0], {turn[1], turn[2], turn[3]}}, std::to_array(position), stiffness});
  });
}

slipface_code slipface_get_force(slipface_job* job, size_t index, slipface_force* force) {
  return in_turn(job, [&] {
    ColliderForce const found = job->run().force_on(index);
    needed(force)->lift = found.lift;
    std::ranges::copy(found.force, force->force);
    std::ranges::copy(found.torque, force->torque);
  });
}

slipface_code slipface_get_collider_count(slipface_job* job, size_t* count) {
  return on_job(job, [&] { *needed(count) = job->run().simulation().maps().colliders.size(); });
}

slipface_code slipface_get_ball(slipface_job* job, size_t index, slipface_ball* ball) {
  return on_job(job, [&] {
    Ball const found = ball_of(job->run().simulation(), index);
    needed(ball);
    std::ranges::copy(found.position, ball->position);
    std::ranges::copy(found.velocity, ball->velocity);
  });
}

slipface_code slipface_set_ball(slipface_job* job, size_t index, slipface_ball const* ball) {
  return on_job(job, [&] {
    auto const& [position, velocity] = *needed(ball);
    throw_ball(job->run().simulation(), index, std::to_array(position), std::to_array(velocity));
  });
}

slipface_code slipface_get_ledger(slipface_job* job, slipface_ledger* ledger) {
  return on_job(job, [&] {
    Volume const volume = job->run().simulation().volume();
    *needed(ledger) = {volume.start_volume,
                       volume.added_volume(),
                       volume.removed_volume(),
                       volume.end_volume(),
                       volume.held_volume("airborne"),
                       volume.start,
                       volume.added,
                       volume.removed,
                       volume.end};
  });
}

slipface_code slipface_get_carried(slipface_job* job, double* volume) {
  return on_job(job, [&] { *needed(volume) = job->run().simulation().volume().held_volume("carried"); });
}

slipface_code slipface_get_grains(slipface_job* job, slipface_grain* grains, size_t room, size_t* count) {
  return on_job(job, [&] {
    static_assert(sizeof(slipface_grain) == sizeof(Grain));
    std::vector<Grain> const found = take_snapshot(job->run().simulation(), {}).grains;
    needed(count);
    if (room > 0 && !found.empty())
      std::memcpy(needed(grains), found.data(), std::min(room, found.size()) * sizeof(Grain));
    *count = found.size();
  });
}

slipface_code slipface_get_grain_colors(slipface_job* job, uint8_t* colors, size_t room, int64_t* count) {
  return on_job(job, [&] {
    *needed(count) = -1;
    if (!job->run().simulation().scene().settings().has(control::color)) return;
    std::vector<Rgb> const found = take_snapshot(job->run().simulation(), {}).grain_colors;
    for (std::size_t i = 0; i < std::min(room, found.size()); ++i)
      std::ranges::copy(srgb_bytes_of(found[i]), needed(colors) + 3 * i);
    *count = std::ssize(found);
  });
}

slipface_code slipface_is_at_rest(slipface_job* job, int32_t* at_rest) {
  return on_job(job, [&] { *needed(at_rest) = job->run().simulation().at_rest() ? 1 : 0; });
}

slipface_code slipface_save(slipface_job* job, char const* path) {
  return on_job(job, [&] { job->run().save(needed(path)); });
}

slipface_code slipface_load(slipface_job* job, char const* path) {
  return on_job(job, [&] { job->run().load(needed(path)); });
}

slipface_code slipface_write(slipface_job* job, char const* path, float const* values, int32_t width,
                             int32_t height, int32_t channels) {
  return on_job(job, [&] {
    Size const size = checked_size("the picture", width, height);
    if (channels != 1 && channels != 3)
      throw InputError("the picture has {} channels.\nGive 1 or 3.", channels);
    std::ptrdiff_t const length = std::ptrdiff_t{width} * channels;
    auto const fill_row = [first = needed(values), length](int y, float* row) {
      std::copy_n(first + y * length, length, row);
    };
    ImageStyle style;
    if (job->place) job->place->give_to(style.placement, size, job->reporter);
    write_as_asked(needed(path), {size, fill_row, channels}, style, job->writing(), job->reporter);
  });
}

slipface_code slipface_write_layer(slipface_job* job, char const* path, slipface_job* run,
                                   char const* layer) {
  Settings asked;
  slipface_code const code = on_job(job, [&] { asked = job->writing(); });
  if (code != SLIPFACE_OK) return code;
  return on_job(run, [&] { run->run().write_layer(layer_named(layer), needed(path), asked, run->place); });
}

slipface_code slipface_get_place(slipface_job* job, char const** place) {
  return on_job(job, [&] {
    job->require_start();
    *needed(place) = job->read_place.c_str();
  });
}

slipface_code slipface_set_place(slipface_job* job, char const* place) {
  return on_job(job, [&] {
    job->place = *needed(place) == '\0' ? std::nullopt : std::optional(MapPlace::from_text(place));
  });
}
