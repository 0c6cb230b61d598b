/* slipface: sand that moves on a heightmap, exactly and repeatably. docs/library.md is the guide.
 *
 * Make a job, give it options and maps, start it, and ask for what it has made. Options have the names and
 * the text of the command line's, without the dashes. Maps run row by row from the top left, NaN means no
 * data, and they are copied as they are given.
 *
 * No function throws, prints or exits. Different jobs may run in different threads at once; calls on one job
 * take turns, except for slipface_stop.
 */
#ifndef SLIPFACE_H
#define SLIPFACE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* Rises when something is added. Nothing is changed or taken away while the library is libslipface.so.1. */
#define SLIPFACE_API_VERSION 3

/* From 2 to 5 these are the program's exit codes. */
typedef enum {
  SLIPFACE_OK = 0,
  SLIPFACE_INTERNAL_ERROR = 1,
  SLIPFACE_BAD_INPUT = 2,
  SLIPFACE_DEVICE_ERROR = 3, /* or too little memory */
  SLIPFACE_OUTPUT_ERROR = 4,
  SLIPFACE_UNSETTLED = 5,
  SLIPFACE_STOPPED = 6
} slipface_code;

typedef struct slipface_job slipface_job;

typedef struct {
  void const* values;
  int32_t width, height;
  int32_t value_bytes; /* sizeof(float) or sizeof(double) */
} slipface_map;

/* Some cells of a map, counted from its top left. */
typedef struct {
  int32_t left, top, width, height;
} slipface_window;

/* X is to the right, Y is up and Z is down the picture, as in an OBJ collider. */
typedef struct {
  double const* vertices;   /* three numbers each */
  int32_t const* triangles; /* three vertices each, counted from 0 */
  size_t vertex_count, triangle_count;
} slipface_mesh;

typedef struct {
  int32_t width, height;
  double cell_width, cell_depth;
  /* These are 0 except in a run. */
  int32_t frame; /* the last that is finished */
  int32_t balls;
  int64_t steps;
} slipface_status;

/* start + added - removed = end, which counts the sand in the air and on objects too. In quanta that is
 * exact. */
typedef struct {
  double start, added, removed, end, airborne;
  int64_t start_quanta, added_quanta, removed_quanta, end_quanta;
} slipface_ledger;

/* As in the files of --grains: X is to the right, Y is up and Z is down the picture. `age` is in seconds, and
 * `flying` is 1 or 0. */
typedef struct {
  float x, y, z, vx, vy, vz;
  int32_t id;
  float radius, age, flying;
} slipface_grain;

/* To the right, down the picture and up, from the top left corner. */
typedef struct {
  double position[3], velocity[3];
} slipface_ball;

/* A rigid collider's mesh is turned about its origin, and that is put at `position`. The axes are a mesh's.
 */
typedef struct {
  double position[3];
  double quaternion[4]; /* w first */
  /* 0, or for a physics engine the newtons a metre with which the sand gives before it yields. The force on a
   * body at rest then balances its load. Start from the body's mass over the square of four frames'
   * time. */
  double stiffness;
} slipface_pose;

/* As in forces.csv: means over the last frame in the axes of a mesh, with the torque about the mean of its
 * vertices. */
typedef struct {
  double force[3], torque[3];
  double lift;
} slipface_force;

int slipface_api_version(void);
/* Such as "0.3.0". */
char const* slipface_version(void);
/* The cause of this thread's last failure, and on further lines its fix. It lasts until the next one. */
char const* slipface_error(void);

/* `kind` is "run", "settle", "read" or "write". */
slipface_code slipface_create(char const* kind, slipface_job** job);
/* No other call on the job may be under way. NULL is allowed. */
void slipface_destroy(slipface_job* job);
/* A JSON list of the job's options, each with its name, unit, help, choices, and whether it `repeats` and may
 * be a `map`. It lasts as long as the job. */
slipface_code slipface_options(slipface_job* job, char const** json);
/* The oldest warning that has not been taken, or NULL. It lasts until the next call of this. */
char const* slipface_take_warning(slipface_job* job);
/* While `wanted`, slipface_start and slipface_advance soon return SLIPFACE_STOPPED. Safe in a signal handler.
 */
void slipface_stop(slipface_job* job, int wanted);

/* Before the start. "input" is the heightmap, and a flag takes "true". Each "collider" or "ball" is one more.
 */
slipface_code slipface_set(slipface_job* job, char const* option, char const* value);
slipface_code slipface_set_map(slipface_job* job, char const* option, slipface_map const* map);
slipface_code slipface_add_mesh(slipface_job* job, slipface_mesh const* collider);
/* "input" and "angle-map" need this if they are to be changed. */
slipface_code slipface_animate(slipface_job* job, char const* option);

/* A run is then on its start frame, a settle is at rest, and a read has its heights. */
slipface_code slipface_start(slipface_job* job);
slipface_code slipface_get_status(slipface_job* job, slipface_status* status);
/* `count` is width * height, or three times that for "normal", "velocity" and "uv". Only a run has other
 * layers than "height". */
slipface_code slipface_get_layer(slipface_job* job, char const* layer, float* values, size_t count);
/* The same for a window of it. Only those cells come off the device. */
slipface_code slipface_get_window(slipface_job* job, char const* layer, slipface_window const* window,
                                  float* values, size_t count);
slipface_code slipface_get_channels(char const* layer, int32_t* channels);

/* The rest is for a run. A frame that was stopped part way counts as the first of `frames`. */
slipface_code slipface_advance(slipface_job* job, int32_t frames);
/* These give what the next frame ends with. `index` says which collider, and is otherwise 0. */
slipface_code slipface_change_map(slipface_job* job, char const* option, size_t index,
                                  slipface_map const* map);
slipface_code slipface_change_mesh(slipface_job* job, size_t index, slipface_mesh const* collider);
/* For several changes that must be made all or not at all: mark, make them, and undo them if one is refused.
 * A mark lasts until the job advances or loads. */
slipface_code slipface_mark_changes(slipface_job* job);
slipface_code slipface_undo_changes(slipface_job* job);
/* Where a collider is when the next frame ends. Before the first frame, that is also where it starts. These
 * two are for "avalanche", since version 3. */
slipface_code slipface_set_pose(slipface_job* job, size_t index, slipface_pose const* pose);
slipface_code slipface_get_force(slipface_job* job, size_t index, slipface_force* force);
slipface_code slipface_get_collider_count(slipface_job* job, size_t* count);
slipface_code slipface_get_ball(slipface_job* job, size_t index, slipface_ball* ball);
slipface_code slipface_set_ball(slipface_job* job, size_t index, slipface_ball const* ball);
slipface_code slipface_get_ledger(slipface_job* job, slipface_ledger* ledger);
/* The part of the ledger's end that lies on objects. */
slipface_code slipface_get_carried(slipface_job* job, double* volume);
/* Sets `count` to the number of grains, and copies as many of them as there is `room` for. The grains on the
 * surface are there only with the option "grains". */
slipface_code slipface_get_grains(slipface_job* job, slipface_grain* grains, size_t room, size_t* count);
/* The same for their colours under the option "color": a byte each of sRGB red, green and blue, so `room` is
 * a third of the bytes. Without that option, `count` is set to -1. Since version 3. */
slipface_code slipface_get_grain_colors(slipface_job* job, uint8_t* colors, size_t room, int64_t* count);
slipface_code slipface_is_at_rest(slipface_job* job, int32_t* at_rest);
slipface_code slipface_save(slipface_job* job, char const* path);
/* The job must have started with the same maps and options as the one that saved. */
slipface_code slipface_load(slipface_job* job, char const* path);

/* These take a "write" job, which needs no start. A layer keeps the place on the map of a run's input file.
 */
slipface_code slipface_write(slipface_job* job, char const* path, float const* values, int32_t width,
                             int32_t height, int32_t channels);
slipface_code slipface_write_layer(slipface_job* job, char const* path, slipface_job* run, char const* layer);
/* Where the map of a "read" job lies on a planet, as text that lasts as long as the job; empty if it lies
 * nowhere. */
slipface_code slipface_get_place(slipface_job* job, char const** place);
/* Gives that place to the files that a "write" job writes, or that are written from a run. */
slipface_code slipface_set_place(slipface_job* job, char const* place);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
