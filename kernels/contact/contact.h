// What the host and the kernels for solids hand to each other. Both compile this file.
//
// Lengths over the map are in cells, and heights in quanta. Time and speed are in the units of the
// `avalanche` rule: with d the shorter side of a cell, sqrt(d / g) and sqrt(g d). Places count from the
// corner of the board's grid.
#ifdef __cplusplus
#pragma once
#include "kernels/rules/constants.h"
namespace slipface::contact {
#endif

// Bodies are drawn on the squares of this side that they may reach. Each such square is lent a slot in the
// buffers below.
SHARED_CONSTANT(square_side, 16);
SHARED_CONSTANT(square_cells, square_side* square_side);
// A mesh is drawn in batches of at most so many triangles.
SHARED_CONSTANT(batch_size, 32);
// A triangle's word has this bit if it may be a side of something that can pass between the middles of cells.
SHARED_CONSTANT(thin_face, 1 << 24);
// It has this one if its part encloses nothing, so that sand may push on either side.
SHARED_CONSTANT(sheet_face, 1 << 25);
// So many of the lowest faces over a cell are kept.
SHARED_CONSTANT(most_crossings, 6);
// How many cells one step of the rule reaches.
SHARED_CONSTANT(step_reach, 4);
// A plane of second_surface.cl's scratch holds a square, its apron and a row to spare at each end. So many
// planes come before those of the surfaces.
SHARED_CONSTANT(scratch_pitch, 2 * square_side);
SHARED_CONSTANT(scratch_area, (square_side + 2 * step_reach + 2) * scratch_pitch);
SHARED_CONSTANT(fixed_scratch_planes, 7);
// In d. No rim of heaved sand is wider.
SHARED_CONSTANT(widest_band, 192);
// A parcel that has come down on frozen ground looks so many cells around for a place to lie, and moves half
// as far in each stride in which it finds none.
SHARED_CONSTANT(parcel_sight, 128);
// Work-groups come in multiples of this; see `group_turn`.
SHARED_CONSTANT(group_rounds, 16);
// Parcels are counted in runs of this many when the landed ones are cleared away.
SHARED_CONSTANT(parcel_run, 1024);

// What is the same for every cell in one press.
typedef struct {
  int width, height, stride;  // of the grid, and of a plane's rows
  int map[4];                 // left, top, right and bottom of the cells that are not rim
  int wraps, drains;          // the kind of edge
  int squares_across, patches_across;
  int listed;  // how many squares have slots
  int bodies, batches;
  unsigned stamp;      // differs from that of every earlier press, so that flags need no clearing
  unsigned key, seed;  // for random numbers: of this press, and of the whole shot
  int id_bits;         // a face over a cell is a key: its rough height, and its number in so many low bits
  int key_floor, key_shift;  // the rough height is (height - key_floor) >> key_shift
  int repose_step;
  int is_first;          // the bodies are being put in place, before the shot begins
  float cell, per_cell;  // d in quanta, and its reciprocal
  float closeness[2];    // d over a cell's width, and over its depth
  float distance[2];     // their reciprocals
  float dt;              // 0 for a press that only tidies up
  float to_speed[3];     // from a change in a whole frame to a speed
  float top_speed;       // momentum is summed in units of this, which nothing exceeds
  float spray;
  float wind[2];
  float air_drag;   // a parcel of loose grains slows by this times its speed squared
  float smoothing;  // the share by which the felt speed of a body follows its real one in a step
  float lag_rate;   // times the difference of the two, its acceleration
  int parcel_size;  // in quanta
  int most_parcels;
  int others;       // how many evolving planes the rule has besides the heights, the bed and the two speeds
  int first_color;  // among those
  int top_layer;
} Press;

// The fields of that which a step of the second surface needs. The whole would not fit among its arguments.
typedef struct {
  int wraps, squares_across, patches_across, listed;
  unsigned stamp;
  float lag_rate, cell, distance[2];
} LastPress;

// A corner of a triangle at the start of the frame and at its end, in world units and in the axes of its
// placement.
typedef struct {
  float from[3];
  int placement;  // among those of its body
  float to[3];
  int unused;
} Vertex;

// Where a part of a body is at one step: origin + matrix * (vertex, 1). `rate` is the change of the matrix in
// a whole segment of the body's way.
typedef struct {
  float matrix[3][4], rate[3][4];
  int origin[3];
  int body;
  float share, pace;  // how much of the segment is over, and how much of it passes in a frame
} Placement;

// Triangles to draw. With a count of 0 it is a ball: the unit sphere under its placement.
typedef struct {
  int first_triangle, count;
  int first_corner, corners;  // among the list of the vertices that batches use
  int first_vertex, first_placement;
  int slice, slices;  // large triangles are listed several times, and each listing takes every so many rows
  float plunge;       // how fast the whole part is going down
} Batch;

// A triangle in this step: over the map in 256ths of a cell, and upward in quanta.
typedef struct {
  int x[3], y[3], z[3];
} Triangle;

// A triangle that has been drawn over some cell, with the velocities of its corners.
typedef struct {
  Triangle triangle;
  float velocities[3][3];
} Face;

// What has been drawn over one cell.
typedef struct {
  unsigned faces[most_crossings];  // the least keys, in order
  // A blade or a spike may pass between the middles of cells, so its edges are drawn too.
  unsigned edge;
  int edge_low, edge_high;
} Crossings;

// A body that the host has drawn, over one cell. It has no top.
typedef struct {
  int underside;
  float velocity[3];
} DrawnCell;

// What one press finds and decides for a cell.
typedef struct {
  int underside, top;  // of the lowest span of solid; no_ground for none
  float velocity[3], top_velocity[3];
  int top_body;
  int ceiling;      // the underside of the next span, if that reaches out of the sand; otherwise no_ground
  int cut;          // the underside, or the draft where that is lower
  int draft, foot;  // a cone, and the height that it rises from; see take.cl
  int has_room;     // displaced sand may land here
  int was_sealed, is_sealed;
  int excess;                      // the sand that must leave
  int held;                        // and that which waits
  int surface;                     // the height before it was taken
  int level;                       // from which depths count; see find_level
  int exit[2];                     // where it comes up
  float way[2];                    // and the way that it goes from there
  int depth;                       // of the cut, at that place; 0 if there is no way out
  float band;                      // over which it is spread, in d
  int seepage[4];                  // what goes to each neighbour, or comes from it
  int dropped;                     // carried sand that has come down on the ground here
  int floor, swaps;                // see Load
  int gain;                        // what the top has been given
  int caught, caught_momentum[2];  // the part of that which has come from the air
  int is_fresh;
  int ground_gain, is_steep;  // see creep.cl
  // The parcels that start here: thrown by a push, falling from a brink, and dug by an impact.
  int thrown, thrown_size;
  float push, thrown_share;
  int falling, fallen, pending, is_jolted, is_flung;
  int dug, dug_size, dug_by, dug_depth;
} Column;

// What one press finds for a cell of coloured sand.
typedef struct {
  float taken[3];  // the colour of what leaves the ground
  int caught[3];   // the sum of what the top catches, times its colour
} Tint;

// The second surface, on one cell: the sand that a solid carries. A checkpoint holds its words. Its values of
// the rule's other planes are in a buffer of their own: surfaces as depths, and the rest as they are.
typedef struct {
  int floor;           // the top of the solid. Beside a brink, that of its neighbour. Otherwise no_ground.
  int depth, rolling;  // of the sand, and of the part that is above the bed
  float speed[2];      // on the right and the lower face, over the floor
  float velocity[3];   // of the floor
  int body;
  int swaps;               // a bit for each face across which this surface meets the ground
  int pending;             // what has gone over a brink, and is not yet a parcel
  int is_fresh;            // it has no riders of its own yet, and takes those of the ground
  int underside;           // of the body over the cell
  int draft, foot, level;  // see Column
  int is_unstable;
  int held;       // displaced sand that has not been sent on yet; see heave.cl
  float band;     // over which the last was spread
  int is_jolted;  // its floor's velocity changed sharply in the last press
} Load;

// The sums of an impact's work, for the host to dig a crater by.
typedef struct {
  Long work, moment[2];  // quanta times speed squared in 256ths, and that times the place in the square
  int depth, speed;      // the greatest, the speed in 256ths
} Work;

// The flags are true if they hold the present stamp.
typedef struct {
  int place[2];                 // of its first cell
  unsigned is_live;             // something is drawn or carried in it or beside it; the last stamp counts too
  unsigned is_open;             // a cell has room, or is a wall
  unsigned has_load, has_swap;  // within the reach of a step
  int births, first_birth;      // of parcels
  unsigned is_needed;           // it must be live in the next press, though nothing may be drawn in it
  int unused;
  Work work;
} Square;

// How the sand that a body carries travels with it; see carry.cl.
typedef struct {
  Long mass, momentum[2], resistance;  // sums of this press
  float grip;
  float velocity[2], felt_velocity[2];
  float remainder[2];
  int shift[2];
  int unused;
} Travel;

// A crater that is being dug in this step; see src/contact/spray/impacts.hpp. Lengths are in d.
typedef struct {
  int origin[2];
  float centre[2];            // in cells from there
  float radius[2], depth[2];  // of the bowl, before the step and after it
  float fastest;
  int parcel_size;
} Impact;

// Flying sand. A checkpoint holds its words.
typedef struct {
  float place[3];  // the height in d too
  float velocity[3];
  float age, drag;
  float grace;  // the age until which it passes through bodies
  int amount;   // 0 once it has landed
  unsigned id;
  int last_free[2];  // the last cell that it passed over on which sand can lie
} Parcel;

// Totals that the host reads once a stride.
typedef struct {
  Long flying, absent;        // quanta in parcels, and those that were inside a solid from the start
  int parcels, live_parcels;  // slots in use, and those that have not landed
  unsigned next_id;
  int landings, marked, queued_landings,
      queued_marks;  // the lengths of two lists, as they grow and once they are complete
  unsigned pressed, has_room, stirred, snapped;  // stamps: some sand was displaced; some cell had room; some
                                                 // sand seeped or spilt; some body is drawn off its place
  unsigned stranded;  // the stamp of the last press in which a parcel found no place to lie
  int unrest;         // of the second surface
  int fastest;        // of the parcels, in whole units
} Status;

// The highest that things reach in a patch.
typedef struct {
  int ground, load, anything;  // a load is deep sand on a solid, and anything includes crumbs and parcels
} Ceiling;

#ifdef __cplusplus
}  // namespace slipface::contact
#endif
