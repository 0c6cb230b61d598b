// Poses triangles and balls, and draws them over the cells of the squares. Each cell keeps the lowest few
// faces that pass over its middle. Corners are rounded to 256ths of a cell, so that triangles which share an
// edge leave no crack.
//
// There are two drawings. The first has every body in its true place, and gives the undersides. The second
// gives the tops, and is made only while a load travels; see carry.cl.

#define SUBCELLS 256
#define NO_KEY 0xffffffffU

// In the order of Bodies::bind.
#define MESH_ARGUMENTS                                                                               \
  global Vertex const *vertices, global int const *corners, global int const *triangles,             \
      global Placement const *placements, global Batch const *batches, global Travel const *travels, \
      global Crossings *crossings, global Face *faces
// Declares `meshes`.
#define DECLARE_MESHES \
  Meshes const meshes = {vertices, corners, triangles, placements, batches, travels, crossings, faces}

typedef struct {
  global Vertex const* vertices;
  global int const* corners;    // the vertices of each batch
  global int const* triangles;  // three places among those, a byte each
  global Placement const* placements;
  global Batch const* batches;
  global Travel const* travels;
  global Crossings* crossings;
  global Face* faces;  // by their ids
} Meshes;

// One of a batch's vertices.
INLINE global Vertex const* vertex_of(Meshes const* meshes, global Batch const* batch, int place) {
  return meshes->vertices + batch->first_vertex + meshes->corners[batch->first_corner + place];
}

INLINE int place_of_corner(Meshes const* meshes, global Batch const* batch, int lane, int corner) {
  return meshes->triangles[batch->first_triangle + lane] >> 8 * corner & 255;
}

INLINE float3 own_place(global Placement const* placement, global Vertex const* vertex) {
  float3 const to = vload3(0, vertex->to);
  return to + (vload3(0, vertex->from) - to) * (1.0f - placement->share);
}

INLINE float applied(global float const* row, float3 point) {
  return (row[0] * point.x + row[1] * point.y) + (row[2] * point.z + row[3]);
}

INLINE int body_of(Meshes const* meshes, global Batch const* batch) {
  return meshes->placements[batch->first_placement].body;
}

// By how many 256ths of a cell a drawing sets a body back.
INLINE int2 setback(Ground const* ground, Meshes const* meshes, global Batch const* batch, int drawing) {
  int2 shift;
  return drawing == 0 ? (int2)(0)
                      : convert_int2(lag_of(ground, meshes->travels + body_of(meshes, batch), &shift) *
                                     (float)SUBCELLS);
}

// Poses a batch's vertices, in the units of a Triangle. They are of one part, and so share a placement.
INLINE void pose_vertices(Meshes const* meshes, global Batch const* batch, local int4* points) {
  global Placement const* placement =
      meshes->placements + batch->first_placement + vertex_of(meshes, batch, 0)->placement;
  float4 columns[4];
  FOR_EACH(k, 4)
  columns[k] = (float4)(placement->matrix[0][k], placement->matrix[1][k], placement->matrix[2][k], 0.0f);
  int4 const origin = (int4)(vload3(0, placement->origin) * (int3)(SUBCELLS, SUBCELLS, 1), 0);
  float4 const limit = (float4)(0x1p20f, 0x1p20f, 0x1.4p29f, 0.0f);
  PLAIN_LOOP for (int place = get_local_id(0); place < batch->corners; place += get_local_size(0)) {
    float3 const own = own_place(placement, vertex_of(meshes, batch, place));
    float4 point = (columns[0] * own.x + columns[1] * own.y) + (columns[2] * own.z + columns[3]);
    point = point < limit ? point : limit;
    point = (point > -limit ? point : -limit) * (float4)(SUBCELLS, SUBCELLS, 1.0f, 0.0f) +
            (float4)(0.5f, 0.5f, 0.0f, 0.0f);
    // A true comparison is -1, so this rounds down.
    points[place] = origin + convert_int4(point) + (convert_float4(convert_int4(point)) > point);
  }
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

INLINE float3 velocity_of(Ground const* ground, Meshes const* meshes, global Batch const* batch, int lane,
                          int corner) {
  global Vertex const* vertex = vertex_of(meshes, batch, place_of_corner(meshes, batch, lane, corner));
  global Placement const* placement = meshes->placements + batch->first_placement + vertex->placement;
  float3 const change = vload3(0, vertex->to) - vload3(0, vertex->from);
  float parts[3];
  FOR_EACH(axis, 3) {
    global float const* row = placement->matrix[axis];
    parts[axis] = ((row[0] * change.x + row[1] * change.y) + row[2] * change.z +
                   applied(placement->rate[axis], own_place(placement, vertex))) *
                  placement->pace * ground->press.to_speed[axis];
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

// Most of what is drawn on a cell loses to what is there, and on a processor it is far quicker to find that
// out than to make an atomic change. What is there only ever falls.
#define MAY_LOWER(word, value) (!ON_PROCESSOR || (value) < (word))

// Whoever first draws on a cell calls this. The cell beside a brink takes what falls from it, and may lie in
// the next square.
INLINE void bring_to_life(Ground const* ground, int2 at) {
  bool const is_inner = is_inside_square(ground, at);
  PLAIN_LOOP for (int side = is_inner ? 4 : 0; side < 5; ++side) {
    int2 beside = at + toward(side);
    int const slot = bring_in(ground, &beside) ? ground->slots[square_at(ground, beside)] : -1;
    if (slot >= 0 && (!ON_PROCESSOR || ground->squares[slot].is_live != ground->press.stamp + 1))
      ground->squares[slot].is_live = ground->press.stamp + 1;
  }
}

// Brings the place onto the map. Null for a cell that has no slot.
INLINE global Crossings* crossings_at(Ground const* ground, Meshes const* meshes, int2* at, int drawing) {
  int const slot = bring_in(ground, at) ? ground->slots[square_at(ground, *at)] : -1;
  return slot < 0 ? 0 : meshes->crossings + 2 * (slot * square_cells + cell_at(*at)) + drawing;
}

// Each key sinks to its place and pushes the greater ones on, so the result does not depend on their order.
INLINE void insert_face(Ground const* ground, Meshes const* meshes, int2 at, int drawing, uint key) {
  global Crossings* crossings = crossings_at(ground, meshes, &at, drawing);
  PLAIN_LOOP for (int k = 0; crossings && k < most_crossings && key != NO_KEY; ++k) {
    if (MAY_LOWER(crossings->faces[k], key)) key = max(atomic_min(crossings->faces + k, key), key);
    if (k == 0 && key == NO_KEY) bring_to_life(ground, at);
  }
}

// Returns whether it may be the cell's lowest.
INLINE bool insert_edge(Ground const* ground, Meshes const* meshes, int3 point, int drawing, uint id) {
  int2 at = point.xy >> 8;
  global Crossings* crossings = crossings_at(ground, meshes, &at, drawing);
  if (!crossings) return false;
  int const height = clamp(point.z, -height_limit, height_limit);
  uint const key = key_of(ground, height, id);
  if (MAY_LOWER(crossings->edge_low, height)) atomic_min(&crossings->edge_low, height);
  if (!ON_PROCESSOR || height > crossings->edge_high) atomic_max(&crossings->edge_high, height);
  if (!MAY_LOWER(crossings->edge, key)) return false;
  if (atomic_min(&crossings->edge, key) == NO_KEY) bring_to_life(ground, at);
  return true;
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
INLINE bool draw_face(Ground const* ground, Meshes const* meshes, global Batch const* batch,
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
        insert_face(ground, meshes, (int2)(x, y), drawing, key_of(ground, height, id));
      } else if (was_inside) {
        break;
      }
      FOR_EACH(corner, 3) areas[corner] += steps[corner];
    }
  }
  return is_drawn;
}

// Returns whether one may be the lowest over some cell.
INLINE bool draw_edges(Ground const* ground, Meshes const* meshes, global Batch const* batch,
                       Triangle const* triangle, uint id, int drawing) {
  bool is_drawn = false;
  FOR_EACH(a, 3) {
    int const b = (a + 1) % 3;
    int3 const from = (int3)(triangle->x[a], triangle->y[a], triangle->z[a]);
    int3 const way = (int3)(triangle->x[b], triangle->y[b], triangle->z[b]) - from;
    int const steps = min((int)max(abs(way.x), abs(way.y)) / (SUBCELLS / 2),
                          4 * (ground->press.width + ground->press.height)) +
                      1;
    float3 const stride = steps > 1 ? convert_float3(way) * ratio(1.0f, (float)steps) : (float3)(0.0f);
    PLAIN_LOOP for (int step = batch->slice; step < steps; step += batch->slices) is_drawn |=
        insert_edge(ground, meshes, from + convert_int3(stride * (float)step), drawing, id);
  }
  return is_drawn;
}

// Returns whether any cell may come to refer to it.
OUTLINED bool draw_triangle(Ground const* ground, Meshes const* meshes, global Batch const* batch,
                            Triangle const* triangle, uint id, int drawing) {
  int const *x = triangle->x, *y = triangle->y, *z = triangle->z;
  int const left = min(x[0], min(x[1], x[2])), right = max(x[0], max(x[1], x[2]));
  int const top = min(y[0], min(y[1], y[2])), bottom = max(y[0], max(y[1], y[2]));
  int4 const cells = (int4)((left + SUBCELLS / 2 - 1) >> 8, (top + SUBCELLS / 2 - 1) >> 8,
                            (right + SUBCELLS / 2) >> 8, (bottom + SUBCELLS / 2) >> 8);
  bool is_drawn = cells.x < cells.z && cells.y < cells.w &&
                  draw_face(ground, meshes, batch, triangle, drawable(ground, cells), id, drawing);
  if ((meshes->triangles[batch->first_triangle + id % batch_size] & thin_face) == 0) return is_drawn;
  // It may miss the middles of cells if it is narrower than one, and long or nearly upright.
  // It must stay an int: Mesa 22 compares a widened int with a constant wrongly.
  int const length = max(right - left, bottom - top);
  float const rise =
      (float)(max(z[0], max(z[1], z[2])) - min(z[0], min(z[1], z[2]))) * ground->press.per_cell * SUBCELLS;
  long const area = abs(area_of(triangle));
  if (area < (long)length * SUBCELLS && (length > 2 * SUBCELLS || rise * (float)length > 8.0f * (float)area))
    is_drawn |= draw_edges(ground, meshes, batch, triangle, id, drawing);
  return is_drawn;
}

// Even lanes draw the lower half, and odd ones the upper.
OUTLINED void draw_ball(Ground const* ground, Meshes const* meshes, global Batch const* batch, int lane,
                        uint id, int drawing) {
  global Placement const* ball = meshes->placements + batch->first_placement;
  int2 const back = setback(ground, meshes, batch, drawing);
  int2 const radius = convert_int2((float2)(ball->matrix[0][0], ball->matrix[1][1])) + 2;
  int4 const cells =
      drawable(ground, (int4)(vload2(0, ball->origin) - radius, vload2(0, ball->origin) + radius + 1));
  PLAIN_LOOP for (int y = cells.y + lane / 2; y < cells.w; y += batch_size / 2) {
    PLAIN_LOOP for (int x = cells.x; x < cells.z; ++x) {
      float const profile = ball_profile(ball, (int2)(x, y), back);
      if (profile > 0.0f)
        insert_face(ground, meshes, (int2)(x, y), drawing,
                    key_of(ground, ball_height(ball, profile, lane % 2), id));
    }
  }
}

INLINE int drawings_of(Ground const* ground) {
  return ground->status->snapped == ground->press.stamp ? 2 : 1;
}

// A work-group takes a batch. It also brings to life the listed squares that the last press needs, and those
// `chosen` by the host.
kernel void draw(GROUND_ARGUMENTS, MESH_ARGUMENTS, global uchar const* chosen) {
  Ground const ground = GROUND;
  DECLARE_MESHES;
  local int4 points[3 * batch_size];
  FOR_SHARE(i, press.listed) {
    if (chosen[i] || squares[list[i]].is_needed == press.stamp - 1)
      squares[list[i]].is_live = press.stamp + 1;
  }
  int const turn = group_turn();
  global Batch const* batch = batches + (turn < press.batches ? turn : 0);
  if (turn < press.batches && batch->count > 0) pose_vertices(&meshes, batch, points);
  barrier(CLK_LOCAL_MEM_FENCE);
  int const drawings = drawings_of(&ground);
  int const lanes = turn >= press.batches ? 0 : batch->count > 0 ? batch->count : batch_size;
  PLAIN_LOOP for (int lane = get_local_id(0); lane < lanes; lane += get_local_size(0)) {
    uint const id = turn * batch_size + lane;
    if (batch->count == 0) {
      PLAIN_LOOP for (int drawing = 0; drawing < drawings; ++drawing)
          draw_ball(&ground, &meshes, batch, lane, id, drawing);
      continue;
    }
    int4 at[3];
    FOR_EACH(corner, 3) at[corner] = points[place_of_corner(&meshes, batch, lane, corner)];
    // Most triangles of a fine mesh lie between the middles of cells.
    int4 const first = (min(at[0], min(at[1], at[2])) + SUBCELLS / 2 - 1) >> 8;
    int4 const end = (max(at[0], max(at[1], at[2])) + SUBCELLS / 2) >> 8;
    if (((first.x >= end.x) | (first.y >= end.y)) & (drawings == 1) &
        ((triangles[batch->first_triangle + lane] & thin_face) == 0))
      continue;
    Triangle const triangle = {
        {at[0].x, at[1].x, at[2].x}, {at[0].y, at[1].y, at[2].y}, {at[0].z, at[1].z, at[2].z}};
    bool is_drawn = false;
    PLAIN_LOOP for (int drawing = 0; drawing < drawings; ++drawing) {
      Triangle const drawn = set_back(&triangle, setback(&ground, &meshes, batch, drawing));
      is_drawn |= draw_triangle(&ground, &meshes, batch, &drawn, id, drawing);
    }
    if (!is_drawn) continue;
    faces[id].triangle = triangle;
    FOR_EACH(corner, 3)
    vstore3(velocity_of(&ground, &meshes, batch, lane, corner), 0, faces[id].velocities[corner]);
  }
}
