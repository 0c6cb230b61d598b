// Turns the faces over a cell into the lowest span of solid.
//
// The lowest face is a way in. Each face that is turned as it is leads further in, and each other face leads
// out, so parts may overlap. The top is where the count comes back to 0. An open mesh, whose count never
// does, has no top.

typedef struct {
  int underside, top;  // no_ground for none
  uint underside_id, top_id;
  int ceiling, roof;  // the underside and the top of the next span
} Span;

// The copy of a cell that is nearest to a place, on a map that wraps.
INLINE int2 copy_near(Ground const* ground, int2 cell, int2 place) {
  if (!ground->press.wraps) return cell;
  int2 const size = (int2)(ground->press.width, ground->press.height);
  int2 const offset = cell - place + size / 2;
  return place + (offset % size + size) % size - size / 2;
}

// The weights of the second and the third corner at a cell, kept within the triangle.
INLINE float2 weights_at(Ground const* ground, Triangle const* triangle, int2 cell) {
  int2 const centre = (int2)(triangle->x[0] / 3 + triangle->x[1] / 3 + triangle->x[2] / 3,
                             triangle->y[0] / 3 + triangle->y[1] / 3 + triangle->y[2] / 3) >>
                      8;
  int2 const middle = middle_of(copy_near(ground, cell, centre));
  long const area = area_of(triangle);
  if (area == 0) return (float2)(1.0f / 3);
  float const per_area = ratio(area < 0 ? -1.0f : 1.0f, (float)abs(area));
  float const second = clamp_from_zero((float)area_toward(triangle, 1, middle) * per_area, 1.0f);
  return (float2)(second, clamp_from_zero((float)area_toward(triangle, 2, middle) * per_area, 1.0f - second));
}

// Sets `facing` to 1 or -1.
INLINE int face_height(Ground const* ground, Meshes const* meshes, uint id, int2 cell, int drawing,
                       int* facing) {
  global Batch const* batch = meshes->batches + id / batch_size;
  int2 const back = setback(ground, meshes, batch, drawing);
  if (batch->count == 0) {
    global Placement const* ball = meshes->placements + batch->first_placement;
    *facing = id % 2 ? 1 : -1;
    return ball_height(
        ball, most_real(ball_profile(ball, copy_near(ground, cell, vload2(0, ball->origin)), back), 0.0f),
        id % 2);
  }
  Triangle const drawn = meshes->faces[id].triangle;
  Triangle const triangle = set_back(&drawn, back);
  *facing = area_of(&triangle) > 0 ? 1 : -1;
  return height_between(&triangle, weights_at(ground, &triangle, cell));
}

INLINE float3 face_velocity(Ground const* ground, Meshes const* meshes, uint id, int2 cell) {
  global Batch const* batch = meshes->batches + id / batch_size;
  float3 velocity;
  if (batch->count == 0) {
    global Placement const* ball = meshes->placements + batch->first_placement;
    velocity =
        (float3)(ball->rate[0][3], ball->rate[1][3], ball->rate[2][3]) * vload3(0, ground->press.to_speed);
  } else {
    global Face const* face = meshes->faces + id;
    Triangle const triangle = face->triangle;
    float2 const weights = weights_at(ground, &triangle, cell);
    float3 const first = vload3(0, face->velocities[0]);
    velocity = first + weights.x * (vload3(0, face->velocities[1]) - first) +
               weights.y * (vload3(0, face->velocities[2]) - first);
  }
  return (float3)(or_zero(velocity.x), or_zero(velocity.y), or_zero(velocity.z));
}

INLINE int rough_height(Ground const* ground, uint key) {
  return ground->press.key_floor + (int)(key >> ground->press.id_bits << ground->press.key_shift);
}

// An edge counts where the faces around the cell have left nothing nearly as low, or nothing nearly as high.
INLINE void add_edges(Ground const* ground, Meshes const* meshes, global Crossings const* own, int2 at,
                      int drawing, Span* span) {
  int const slack = (int)ground->press.cell + (1 << ground->press.key_shift);
  bool is_lowest = span->underside > own->edge_low + slack;
  bool is_highest =
      span->top != no_ground && own->edge_high > span->top + slack && own->edge_low < span->top + slack;
  PLAIN_LOOP for (int near = 0; near < 9 && (is_lowest || is_highest); ++near) {
    int2 beside = at + (int2)(near % 3 - 1, near / 3 - 1);
    int const number = bring_in(ground, &beside) ? number_at(ground, beside) : -1;
    for (int k = 0; number >= 0 && k < most_crossings; ++k) {
      uint const key = meshes->crossings[2 * number + drawing].faces[k];
      if (key == NO_KEY) break;
      is_lowest &= rough_height(ground, key) > own->edge_low + slack;
      is_highest &= rough_height(ground, key) < own->edge_high - slack;
    }
  }
  if (!is_lowest && !is_highest) return;
  span->top_id = own->edge & ~(NO_KEY << ground->press.id_bits);
  span->top = max(own->edge_high, own->edge_low + slack);
  if (!is_lowest) return;
  span->underside = own->edge_low;
  span->underside_id = span->top_id;
}

INLINE Span span_at(Ground const* ground, Meshes const* meshes, int number, int2 at, int drawing) {
  global Crossings const* own = meshes->crossings + 2 * number + drawing;
  int heights[most_crossings], facings[most_crossings];
  uint ids[most_crossings];
  int count = 0;
  PLAIN_LOOP for (; count < most_crossings && own->faces[count] != NO_KEY; ++count) {
    uint const id = own->faces[count] & ~(NO_KEY << ground->press.id_bits);
    int facing;
    int const height = face_height(ground, meshes, id, at, drawing, &facing);
    int k = count;
    for (; k > 0 && heights[k - 1] > height; --k) {
      heights[k] = heights[k - 1];
      facings[k] = facings[k - 1];
      ids[k] = ids[k - 1];
    }
    heights[k] = height;
    facings[k] = facing;
    ids[k] = id;
  }
  Span span = {
      count > 0 ? heights[0] : no_ground, no_ground, count > 0 ? ids[0] : 0, 0, no_ground, no_ground};
  int inside = 0;
  PLAIN_LOOP for (int k = 0; k < count && span.top == no_ground; ++k) {
    inside += facings[k] * facings[0];
    // A gap too thin for sand, as between stacked parts, is no way out.
    if (inside > 0 || (k + 1 < count && heights[k + 1] - heights[k] < (int)ground->press.cell)) continue;
    span.top = heights[k];
    span.top_id = ids[k];
    if (k + 1 < count) span.ceiling = heights[k + 1];
    // Faces above those that are kept are not known.
    if (k + 2 < count && count < most_crossings && facings[count - 1] != facings[0])
      span.roof = heights[count - 1];
  }
  if (own->edge != NO_KEY) add_edges(ground, meshes, own, at, drawing, &span);
  return span;
}
