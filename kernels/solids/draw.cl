// Poses triangles and balls, and draws them over the cells of the squares. Each cell keeps the lowest few
// faces that pass over its middle. Corners are rounded to 256ths of a cell, so that triangles which share an
// edge leave no crack.
//
// There are two drawings. The first has every body in its true place, and gives the undersides. The second
// gives the tops, and is made only while a load travels; see carry.cl.

#define SUBCELLS 256
#define NO_KEY 0xffffffffU

// In the order of Bodies::bind.
#define FIGURE_ARGUMENTS                                                                             \
  float share, global Vertex const *vertices, global int const *triangles,                           \
      global Placement const *placements, global Batch const *batches, global Travel const *travels, \
      global Crossings *crossings, global Face *faces
// Declares `figures`.
#define DECLARE_FIGURES                                                        \
  int last_slots[2] = {-1, -1};                                                \
  Figures const figures = {share,   vertices,  triangles, placements, batches, \
                           travels, crossings, faces,     last_slots}

typedef struct {
  float share;  // of the frame
  global Vertex const* vertices;
  global int const* triangles;
  global Placement const* placements;
  global Batch const* batches;
  global Travel const* travels;
  global Crossings* crossings;
  global Face* faces;  // by their ids
  int* last_slots;     // the last two that this work-item has brought to life
} Figures;

INLINE global Vertex const* corner_of(Figures const* figures, global Batch const* batch, int lane,
                                      int corner) {
  return figures->vertices + batch->first_vertex +
         figures->triangles[3 * (batch->first_triangle + lane) + corner];
}

INLINE float3 own_place(Figures const* figures, global Vertex const* vertex) {
  float3 const to = vload3(0, vertex->to);
  return to + (vload3(0, vertex->from) - to) * (1.0f - figures->share);
}

INLINE float applied(global float const* row, float3 point) {
  return (row[0] * point.x + row[1] * point.y) + (row[2] * point.z + row[3]);
}

INLINE int body_of(Figures const* figures, global Batch const* batch) {
  return figures->placements[batch->first_placement].body;
}

// By how many 256ths of a cell a drawing sets a body back.
INLINE int2 setback(Ground const* ground, Figures const* figures, global Batch const* batch, int drawing) {
  int2 shift;
  return drawing == 0 ? (int2)(0)
                      : convert_int2(lag_of(ground, figures->travels + body_of(figures, batch), &shift) *
                                     (float)SUBCELLS);
}

INLINE Triangle posed(Figures const* figures, global Batch const* batch, int lane) {
  Triangle made;
  FOR_EACH(corner, 3) {
    global Vertex const* vertex = corner_of(figures, batch, lane, corner);
    global Placement const* placement = figures->placements + batch->first_placement + vertex->placement;
    float3 const own = own_place(figures, vertex);
    made.x[corner] = placement->origin[0] * SUBCELLS +
                     nearest_whole(limited(applied(placement->matrix[0], own), 0x1p20f) * SUBCELLS);
    made.y[corner] = placement->origin[1] * SUBCELLS +
                     nearest_whole(limited(applied(placement->matrix[1], own), 0x1p20f) * SUBCELLS);
    made.z[corner] = placement->origin[2] + floor_of(limited(applied(placement->matrix[2], own), 0x1.4p29f));
  }
  return made;
}

// It takes a pointer, since Mesa lets a change to a struct that is passed by value reach the caller.
INLINE Triangle set_back(Triangle const* given, int2 back) {
  Triangle triangle = *given;
  FOR_EACH(corner, 3) {
    triangle.x[corner] -= back.x;
    triangle.y[corner] -= back.y;
  }
  return triangle;
}

INLINE float3 velocity_of(Ground const* ground, Figures const* figures, global Batch const* batch, int lane,
                          int corner) {
  global Vertex const* vertex = corner_of(figures, batch, lane, corner);
  global Placement const* placement = figures->placements + batch->first_placement + vertex->placement;
  float3 const change = vload3(0, vertex->to) - vload3(0, vertex->from);
  float parts[3];
  FOR_EACH(axis, 3) {
    global float const* row = placement->matrix[axis];
    parts[axis] = ((row[0] * change.x + row[1] * change.y) + row[2] * change.z +
                   applied(placement->rate[axis], own_place(figures, vertex))) *
                  ground->press.to_speed[axis];
  }
  return (float3)(parts[0], parts[1], parts[2]);
}

// Twice the area between the side opposite a corner and a point.
INLINE long area_toward(Triangle const* triangle, int corner, int2 point) {
  int const a = (corner + 1) % 3, b = (corner + 2) % 3;
  return (long)(triangle->x[b] - triangle->x[a]) * (point.y - triangle->y[a]) -
         (long)(triangle->y[b] - triangle->y[a]) * (point.x - triangle->x[a]);
}
INLINE long area_of(Triangle const* triangle) {
  return area_toward(triangle, 0, (int2)(triangle->x[0], triangle->y[0]));
}

INLINE int2 middle_of(int2 cell) { return cell * SUBCELLS + SUBCELLS / 2; }

// `weights` are those of the second and the third corner.
INLINE int height_between(Triangle const* triangle, float2 weights) {
  float const rise = weights.x * (float)(triangle->z[1] - triangle->z[0]) +
                     weights.y * (float)(triangle->z[2] - triangle->z[0]);
  return clamp(triangle->z[0] + floor_of(limited(rise, 0x1.ep30f)), -height_limit, height_limit);
}

// A ball's centre and radii are in its placement. Returns the share of its radius by which its top over a
// cell is above its centre, squared.
INLINE float ball_profile(global Placement const* ball, int2 cell, int2 back) {
  float parts[2];
  FOR_EACH(axis, 2) {
    float const offset = (float)((axis == 0 ? cell.x : cell.y) - ball->origin[axis]) + 0.5f +
                         (float)(axis == 0 ? back.x : back.y) * (1.0f / SUBCELLS);
    parts[axis] = ratio(offset - ball->matrix[axis][3], ball->matrix[axis][axis]);
  }
  return 1.0f - (parts[0] * parts[0] + parts[1] * parts[1]);
}

INLINE int ball_height(global Placement const* ball, float profile, bool of_top) {
  float const half_chord = root(profile) * ball->matrix[2][2];
  return clamp(ball->origin[2] +
                   floor_of(limited(ball->matrix[2][3] + (of_top ? half_chord : -half_chord), 0x1.4p29f)),
               -height_limit, height_limit);
}

INLINE uint key_of(Ground const* ground, int height, uint id) {
  uint const rough = max(height - ground->press.key_floor, 0) >> ground->press.key_shift;
  return min(rough, (NO_KEY >> ground->press.id_bits) - 1) << ground->press.id_bits | id;
}

// Cores that write to one place slow each other, so it does not repeat itself.
INLINE void bring_to_life(Ground const* ground, Figures const* figures, int slot) {
  if (slot < 0 || slot == figures->last_slots[0] || slot == figures->last_slots[1]) return;
  figures->last_slots[1] = figures->last_slots[0];
  figures->last_slots[0] = slot;
  ground->squares[slot].is_live = ground->press.stamp + 1;
}

// Null for a cell that has no slot.
INLINE global Crossings* crossings_to_draw(Ground const* ground, Figures const* figures, int2 at,
                                           int drawing) {
  if (!bring_in(ground, &at)) return 0;
  int const slot = ground->slots[square_at(ground, at)];
  if (slot < 0) return 0;
  bring_to_life(ground, figures, slot);
  // The cell beside a brink takes what falls from it, and may lie in the next square.
  if (((at.x + 1) & (square_side - 2)) == 0 || ((at.y + 1) & (square_side - 2)) == 0 ||
      at.x + 1 == ground->press.width || at.y + 1 == ground->press.height) {
    FOR_EACH(side, 4) {
      int2 beside = at + toward(side);
      if (bring_in(ground, &beside)) bring_to_life(ground, figures, ground->slots[square_at(ground, beside)]);
    }
  }
  return figures->crossings + 2 * (slot * square_cells + cell_at(at)) + drawing;
}

// Each key sinks to its place and pushes the greater ones on, so the result does not depend on their order.
INLINE void insert_face(global Crossings* crossings, uint key) {
  for (int k = 0; crossings && k < most_crossings && key != NO_KEY; ++k)
    key = max(atomic_min(crossings->faces + k, key), key);
}

// The cells of a range that can be drawn on, as left, top, right and bottom. A map that wraps is covered at
// most twice each way.
INLINE int4 drawable(Ground const* ground, int4 cells) {
  int2 const size = (int2)(ground->press.width, ground->press.height);
  // Oclgrind gets the `max` of a vector and a scalar wrong.
  return ground->press.wraps ? (int4)(cells.xy, min(cells.zw, cells.xy + 2 * size))
                             : (int4)(max(cells.xy, (int2)(0)), min(cells.zw, size));
}

// Returns whether it is over any cell.
INLINE bool draw_face(Ground const* ground, Figures const* figures, global Batch const* batch,
                      Triangle const* triangle, int4 cells, uint id, int drawing) {
  long const area = area_of(triangle);
  if (area == 0) return false;
  bool is_drawn = false;
  long const sign = area < 0 ? -1 : 1;
  float const per_area = ratio(1.0f, (float)(sign * area));
  long steps[3], least_inside[3];
  FOR_EACH(corner, 3) {
    int const a = (corner + 1) % 3, b = (corner + 2) % 3;
    steps[corner] = sign * (triangle->y[a] - triangle->y[b]) * SUBCELLS;
    // A middle that lies on a side belongs to the triangle on its right, or else to the one below it.
    least_inside[corner] =
        steps[corner] > 0 || (steps[corner] == 0 && sign * (triangle->x[b] - triangle->x[a]) > 0) ? 0 : 1;
  }
  PLAIN_LOOP for (int y = cells.y + batch->slice; y < cells.w; y += batch->slices) {
    long areas[3];
    FOR_EACH(corner, 3) areas[corner] = sign * area_toward(triangle, corner, middle_of((int2)(cells.x, y)));
    bool was_inside = false;
    PLAIN_LOOP for (int x = cells.x; x < cells.z; ++x) {
      if (areas[0] >= least_inside[0] && areas[1] >= least_inside[1] && areas[2] >= least_inside[2]) {
        is_drawn = was_inside = true;
        int const height = height_between(triangle, (float2)((float)areas[1], (float)areas[2]) * per_area);
        insert_face(crossings_to_draw(ground, figures, (int2)(x, y), drawing), key_of(ground, height, id));
      } else if (was_inside) {
        break;
      }
      FOR_EACH(corner, 3) areas[corner] += steps[corner];
    }
  }
  return is_drawn;
}

INLINE void draw_edges(Ground const* ground, Figures const* figures, global Batch const* batch,
                       Triangle const* triangle, uint id, int drawing) {
  PLAIN_LOOP for (int a = 0; a < 3; ++a) {
    int const b = a == 2 ? 0 : a + 1;
    int3 const from = (int3)(triangle->x[a], triangle->y[a], triangle->z[a]);
    int3 const way = (int3)(triangle->x[b], triangle->y[b], triangle->z[b]) - from;
    int const steps = min((int)max(abs(way.x), abs(way.y)) / (SUBCELLS / 2),
                          4 * (ground->press.width + ground->press.height)) +
                      1;
    float3 const stride = convert_float3(way) * ratio(1.0f, (float)steps);
    PLAIN_LOOP for (int step = batch->slice; step < steps; step += batch->slices) {
      int3 const at = from + convert_int3(stride * (float)step);
      global Crossings* crossings = crossings_to_draw(ground, figures, at.xy >> 8, drawing);
      if (!crossings) continue;
      int const height = clamp(at.z, -height_limit, height_limit);
      atomic_min(&crossings->edge, key_of(ground, height, id));
      atomic_min(&crossings->edge_low, height);
      atomic_max(&crossings->edge_high, height);
    }
  }
}

INLINE bool draw_triangle(Ground const* ground, Figures const* figures, global Batch const* batch,
                          Triangle const triangle, uint id, int drawing) {
  int3 const x = vload3(0, triangle.x), y = vload3(0, triangle.y), z = vload3(0, triangle.z);
  int4 const bounds = (int4)(min(x.x, min(x.y, x.z)), min(y.x, min(y.y, y.z)), max(x.x, max(x.y, x.z)),
                             max(y.x, max(y.y, y.z)));
  int4 const cells = drawable(
      ground, (bounds + (int4)(SUBCELLS / 2 - 1, SUBCELLS / 2 - 1, SUBCELLS / 2, SUBCELLS / 2)) >> 8);
  bool const is_drawn = cells.x < cells.z && cells.y < cells.w &&
                        draw_face(ground, figures, batch, &triangle, cells, id, drawing);
  // One that is narrower than a cell may belong to something thin, if it is long or stands nearly upright.
  long const length = max(bounds.z - bounds.x, bounds.w - bounds.y);
  float const rise =
      (float)(max(z.x, max(z.y, z.z)) - min(z.x, min(z.y, z.z))) * ground->press.per_cell * SUBCELLS;
  long const area = abs(area_of(&triangle));
  bool const is_thin =
      area < length * SUBCELLS && (length > 2 * SUBCELLS || rise * (float)length > 8.0f * (float)area);
  if (is_thin) draw_edges(ground, figures, batch, &triangle, id, drawing);
  return is_drawn || is_thin;
}

// Even lanes draw the lower half, and odd ones the upper.
INLINE void draw_ball(Ground const* ground, Figures const* figures, global Batch const* batch, int lane,
                      uint id, int drawing) {
  global Placement const* ball = figures->placements + batch->first_placement;
  int2 const back = setback(ground, figures, batch, drawing);
  int2 const radius = convert_int2((float2)(ball->matrix[0][0], ball->matrix[1][1])) + 2;
  int4 const cells =
      drawable(ground, (int4)(vload2(0, ball->origin) - radius, vload2(0, ball->origin) + radius + 1));
  PLAIN_LOOP for (int y = cells.y + lane / 2; y < cells.w; y += batch_size / 2) {
    PLAIN_LOOP for (int x = cells.x; x < cells.z; ++x) {
      float const profile = ball_profile(ball, (int2)(x, y), back);
      if (profile > 0.0f)
        insert_face(crossings_to_draw(ground, figures, (int2)(x, y), drawing),
                    key_of(ground, ball_height(ball, profile, lane % 2), id));
    }
  }
}

INLINE int drawings_of(Ground const* ground) {
  return ground->status->snapped == ground->press.stamp ? 2 : 1;
}

// A work-group takes a batch.
kernel void draw(GROUND_ARGUMENTS, FIGURE_ARGUMENTS) {
  Ground const ground = GROUND;
  DECLARE_FIGURES;
  if (group_turn() >= press.batches) return;
  global Batch const* batch = batches + group_turn();
  PLAIN_LOOP for (int lane = get_local_id(0); lane < (batch->count > 0 ? batch->count : batch_size);
                  lane += get_local_size(0)) {
    uint const id = group_turn() * batch_size + lane;
    if (batch->count == 0) {
      PLAIN_LOOP for (int drawing = 0; drawing < drawings_of(&ground); ++drawing)
          draw_ball(&ground, &figures, batch, lane, id, drawing);
      continue;
    }
    Triangle const triangle = posed(&figures, batch, lane);
    bool is_drawn = false;
    PLAIN_LOOP for (int drawing = 0; drawing < drawings_of(&ground); ++drawing) is_drawn |=
        draw_triangle(&ground, &figures, batch,
                      set_back(&triangle, setback(&ground, &figures, batch, drawing)), id, drawing);
    if (!is_drawn) continue;
    faces[id].triangle = triangle;
    FOR_EACH(corner, 3)
    vstore3(velocity_of(&ground, &figures, batch, lane, corner), 0, faces[id].velocities[corner]);
  }
}
