// The force of the sand on colliders, by resistive force theory: Li, Zhang and Goldman, "A terradynamics of
// legged locomotion on granular media" (2013). These kernels follow a press, and change nothing of it.
//
// Each triangle is cut into facets of up to two cells. One that leads, and touches sand, feels hardness times
// depth times a function of its tilt and its heading.

#define FACET_SIDE 2.0f
#define MOST_FACETS_A_SIDE 128
// In d. A row of facets that is narrower is left out if its middle is as far above the sand.
#define NARROW_ROW 3.0f
// Likewise a whole triangle that is smaller than this, if its corners are. A taller heap hardly fits between
// them.
#define SMALL_TRIANGLE 10.0f
// In d. A level facet has this height, which keeps its first touch smooth.
#define LEAST_FACET_HEIGHT 0x1p-6f
// By so many depths the wedge under a level facet is longer than that before an upright one, and this is how
// much the surface at its end counts. Both are calibrated on the sinkage of a wheel.
#define BEARING_WEDGE 6.0f
#define FAR_SURFACE_SHARE 0.6f
// In depths. The slope of the ground is taken beyond the body's own rim and rut, from so far to twice as far.
#define SLOPE_REACH 6.0f
// In d. A board in patches holds the ground as far as this.
#define FURTHEST_LOOK ((float)widest_band)
// How stiff sand that has not yielded is along a facet, beside 1 for a level one that goes down.
#define SPRING_SHEAR 0.3f
// Rock and frozen ground are so many times as hard.
#define ROCK_HARDNESS 100.0f

INLINE float dot_of(float3 a, float3 b) { return (a.x * b.x + a.y * b.y) + a.z * b.z; }
INLINE float3 cross_of(float3 a, float3 b) { return a.yzx * b.zxy - a.zxy * b.yzx; }
// What is too short to matter counts as none, since it could go denormal.
INLINE float length_or_zero(float3 way) {
  return dot_of(way, way) > 0x1p-44f ? root(dot_of(way, way)) : 0.0f;
}
INLINE float3 direction_of(float3 way) {
  float const length = length_or_zero(way);
  return length > 0.0f ? way * ratio(1.0f, length) : (float3)(0.0f);
}
INLINE long in_parts(float value) { return (long)(limited(value, 0x1p34f) * (float)force_parts); }

// The paper's fit for generic sand, written in the parts of the normal and the heading. That makes it the
// same in the plane of the paper, and smooth at a yaw. A level facet that goes down gets 1, and an upright
// one that goes level 0.37.
INLINE float3 stress_on(float3 normal, float3 heading) {
  float const levelness = 2.0f * normal.z * normal.z - 1.0f;
  float2 const lean = -2.0f * normal.z * normal.xy;
  float2 const back = 0.136f * heading.xy +
                      (0.234f * (normal.x * heading.x + normal.y * heading.y)) * normal.xy +
                      (0.088f - 0.131f * heading.z) * lean;
  float const up = (0.206f + 0.169f * levelness) + 0.157f * (lean.x * heading.x + lean.y * heading.y) -
                   heading.z * (0.358f + 0.267f * levelness);
  float3 const stress = (float3)(-back, up);
  // Sand cannot pull.
  return stress - normal * most_real(dot_of(stress, normal), 0.0f);
}

// How a facet lies in the sand, as means over its height.
typedef struct {
  float depth, share;
} Immersion;

// `depth` is that of its middle.
INLINE Immersion immersed(float depth, float height, float per_height) {
  float const share = clamp_from_zero(depth * per_height + 0.5f, 1.0f);
  Immersion const found = {share < 1.0f ? 0.5f * height * share * share : depth, share};
  return found;
}

typedef struct {
  int3 origin;
  float3 place;   // from there, in d
  float3 normal;  // outward
  float height, per_height;
} Facet;

// What a facet has in front of it.
typedef struct {
  float depth;        // of plain sand that would bear as much
  float share;        // of it that is in the sand
  float loose_depth;  // that without rock and cohesion; 0 in rock, which does not slide
  float touch;        // how much more it bears for each d that it sinks
} Bed;

INLINE float depth_under(Ground const* ground, Facet const* facet, int level) {
  return (float)((long)level - facet->origin.z) * ground->press.per_cell - facet->place.z;
}

// How far a facet is under the surface of another place, which is `way` from it. It is `otherwise` where
// there is no ground.
INLINE float depth_beside(Ground const* ground, Facet const* facet, float2 way, float otherwise) {
  float2 const place = (facet->place.xy + way) * vload2(0, ground->press.closeness);
  int2 at = facet->origin.xy + (int2)(floor_of(place.x), floor_of(place.y));
  if (!bring_in(ground, &at) || ground->heights[index_at(ground, at)] == no_ground) return otherwise;
  int const number = number_at(ground, at);
  return depth_under(ground, facet,
                     number >= 0 ? ground->columns[number].level : height_at(ground, index_at(ground, at)));
}

// A facet pushes a wedge of sand, which comes up some way ahead. A heap that has ended by then confines it
// less than level ground would, so its depth counts for less.
INLINE float confined(Ground const* ground, Facet const* facet, float depth) {
  float const lean = squared_length(facet->normal.xy);
  if (depth <= 0.0f || lean < 0x1p-12f) return depth;
  float const reach = least_real(depth * (WEDGE + BEARING_WEDGE * magnitude(facet->normal.z)), FURTHEST_LOOK);
  float const fall = depth - depth_beside(ground, facet, reach * of_length_one(facet->normal.xy), depth);
  // A facet that is nearly level has no side that it leans to.
  return depth - FAR_SURFACE_SHARE * least_real(lean * 64.0f, 1.0f) * clamp_from_zero(fall, depth);
}

// The share of its friction that an underside keeps. A slope near repose can hardly be dragged down any
// further without sliding.
INLINE float grip_of(Ground const* ground, Resistance const* resistance, Facet const* facet, float3 motion,
                     float depth) {
  float2 const way = of_length_one((motion - facet->normal * dot_of(motion, facet->normal)).xy);
  float const reach = least_real(SLOPE_REACH * depth + 4.0f, 0.5f * FURTHEST_LOOK);
  float const near = depth_beside(ground, facet, reach * way, depth);
  float const fall = near - depth_beside(ground, facet, 2.0f * reach * way, near);
  float const steepness = or_zero(clamp_from_zero(ratio(fall, reach * resistance->stop_slope), 1.0f));
  return 1.0f - least_real(2.0f * facet->normal.z * facet->normal.z, 1.0f) *
                    ((steepness * steepness) * (steepness * steepness));
}

INLINE Bed bed_of(Ground const* ground, Packing const* packing, Resistance const* resistance,
                  Facet const* facet, float gap) {
  Bed bed = {0.0f, 0.0f, 0.0f, 0.0f};
  // The cell ahead. A thin blade may cover the nearest itself.
  int2 at;
  global Column const* column = 0;
  bool is_hidden = true, is_over = false;
  float const rise = 0.75f * facet->normal.z;
  PLAIN_LOOP for (float reach = 0.75f; is_hidden && reach < 2.0f; reach += 0.75f) {
    float2 const ahead = (facet->place.xy + reach * facet->normal.xy) * vload2(0, ground->press.closeness);
    at = facet->origin.xy + (int2)(floor_of(ahead.x), floor_of(ahead.y));
    if (!bring_in(ground, &at)) return bed;
    int const number = number_at(ground, at);
    column = number >= 0 && ground->columns[number].underside != no_ground ? ground->columns + number : 0;
    is_over = column && depth_under(ground, facet, column->top) <= rise;
    is_hidden = column && !is_over && depth_under(ground, facet, column->underside) < rise;
  }
  int const index = index_at(ground, at);
  if (is_hidden || ground->heights[index] == no_ground) return bed;

  int const height = height_at(ground, index);
  float depth = depth_under(ground, facet, height);
  if (is_over) {
    int const cover = ground->loads[column - ground->columns].depth;
    if (cover == 0) return bed;
    depth = depth_under(ground, facet, min(column->top + cover, column->level));
  }
  Immersion sand = immersed(depth, facet->height, facet->per_height);
  sand.depth = confined(ground, facet, sand.depth);
  if (column && !is_over) {
    bed.touch = clamp_from_zero(
        1.0f - ratio((float)(column->underside - height) * ground->press.per_cell, gap), 1.0f);
    depth = confined(ground, facet, depth_under(ground, facet, column->level));
    // Packed ground bears at once what it has borne before.
    int const share = packing->shares ? packing->shares[in_map(ground, at)] : packing->share;
    if (packing->packed && share > 0 && packing->packed[index] > 0)
      depth = most_real(
          depth, ratio((float)packing->packed[index] * ground->press.per_cell, (float)share * 0x1p-16f));
    Immersion const pressed = immersed(depth, facet->height, facet->per_height);
    sand.depth = most_real(sand.depth, bed.touch * pressed.depth);
    sand.share = most_real(sand.share, bed.touch * pressed.share);
  }
  Immersion const rock =
      immersed(depth_under(ground, facet, is_fixed(ground, index) ? height : rock_at(ground, index)),
               facet->height, facet->per_height);
  bed.depth = sand.depth + ROCK_HARDNESS * rock.depth;
  if (ground->strength)
    bed.depth += sand.share * resistance->cohesion * (ground->strength[index] * ground->press.per_cell);
  bed.share = sand.share;
  bed.loose_depth = rock.share > 0.0f ? 0.0f : sand.depth;
  bed.touch += ROCK_HARDNESS * rock.share;
  return bed;
}

// One triangle's part of a Wrench. It is summed in one order, and so is the same everywhere.
typedef struct {
  float3 force, torque;
  float bearing, motion, footprint;
  float support[trial_speeds];
} Tally;

// For each area and depth. `leading` is the normal by which it is judged to lead.
INLINE float3 resistance_to(global ForceQuery const* query, float3 motion, float3 normal, float3 leading,
                            float grip) {
  float3 const heading = direction_of(motion);
  float const share = clamp_from_zero(0.5f + ratio(0.5f * dot_of(leading, heading), query->grazing), 1.0f);
  if (share == 0.0f || dot_of(heading, heading) == 0.0f) return 0.0f;
  float3 const stress = stress_on(normal, heading);
  return share * (grip * stress + normal * ((1.0f - grip) * dot_of(stress, normal)));
}

// The same for sand that has not yielded. Unlike the paper's law this is a true spring, so a body cannot draw
// energy from it.
INLINE float3 spring_against(float3 heading, float3 normal) {
  float const into = dot_of(heading, normal);
  return normal * (most_real(into, 0.0f) * dot_of(stress_on(normal, normal), normal)) -
         SPRING_SHEAR * (heading - normal * into);
}

// For each area and heaviness.
INLINE float3 inertia_against(float3 velocity, float3 normal) {
  float const speed = or_zero(most_real(dot_of(velocity, normal), 0.0f));
  return normal * -(speed * speed);
}

INLINE float3 arm_of(Ground const* ground, global ForceQuery const* query, int3 origin, float3 place) {
  float3 const to_d = (float3)(vload2(0, ground->press.distance), ground->press.per_cell);
  return place + (convert_float3(origin - vload3(0, query->origin)) - vload3(0, query->centre)) * to_d;
}

INLINE void add_facet(Ground const* ground, Resistance const* resistance, global ForceQuery const* query,
                      Facet const* facet, Bed const* bed, float area, float3 velocity, float3 leading,
                      Tally* tally) {
  float3 const arm = arm_of(ground, query, facet->origin, facet->place);
  float3 const motion =
      vload3(0, query->shift) + cross_of(vload3(0, query->twist), arm) + query->lag * velocity;
  float const bearing = area * bed->depth;
  float const mass = area * bed->share * resistance->heaviness;
  float const grip = bed->loose_depth > 0.0f && facet->normal.z < 0.0f
                         ? grip_of(ground, resistance, facet, motion, bed->loose_depth)
                         : 1.0f;
  float const length = length_or_zero(motion);
  float const firmness = length < query->yield ? ratio(length, query->yield) : 1.0f;
  float3 stress = resistance_to(query, motion, facet->normal, leading, grip);
  if (query->flowing < 1.0f)
    stress = query->flowing * stress +
             (1.0f - query->flowing) * spring_against(direction_of(motion), facet->normal);
  float3 const force = (bearing * firmness) * stress + mass * inertia_against(velocity, facet->normal);
  tally->force += force;
  tally->torque += cross_of(arm, force);
  tally->bearing += bearing;
  tally->motion += bearing * length;
  tally->footprint += area * bed->touch * (facet->normal.z * least_real(facet->normal.z, 0.0f));
  PLAIN_LOOP for (int i = 0; i < trial_speeds && query->has_mass; ++i) {
    float3 const tried = velocity + (float3)(0.0f, 0.0f, query->trials[i]);
    tally->support[i] += bearing * resistance_to(query, tried, facet->normal, leading, grip).z +
                         mass * inertia_against(tried, facet->normal).z;
  }
}

INLINE void add_wrench(global long* sums, float3 force, float3 torque) {
  float parts[6];
  vstore3(force, 0, parts);
  vstore3(torque, 1, parts);
  FOR_EACH(i, 6) add_to_total(sums + i, in_parts(parts[i]));
}

// In d from the placement's origin.
INLINE float3 posed(Ground const* ground, global Placement const* placement, float3 own) {
  return (float3)(limited(applied(placement->matrix[0], own), 0x1p20f) * ground->press.distance[0],
                  limited(applied(placement->matrix[1], own), 0x1p20f) * ground->press.distance[1],
                  limited(applied(placement->matrix[2], own), 0x1p30f) * ground->press.per_cell);
}

INLINE int facets_along(float length) {
  return (int)least_real(length * (1.0f / FACET_SIDE), MOST_FACETS_A_SIDE - 1) + 1;
}

// Whether all of a small triangle is well above the sand at each of its corners. `facet` has only its origin,
// and is scratch.
INLINE bool is_aloft_triangle(Ground const* ground, Facet* facet, float3 const* corners) {
  float3 const low = fmin(corners[0], fmin(corners[1], corners[2]));
  float3 const high = fmax(corners[0], fmax(corners[1], corners[2]));
  bool aloft = most_real(high.x - low.x, high.y - low.y) < SMALL_TRIANGLE;
  PLAIN_LOOP for (int corner = 0; corner < 3 && aloft; ++corner) {
    facet->place = (float3)(corners[corner].xy, low.z);
    aloft = depth_beside(ground, facet, (float2)(0.0f), 0.0f) < -NARROW_ROW;
  }
  return aloft;
}

// Facets lie in rows from the corner that is opposite the shortest side.
OUTLINED void tally_triangle(Ground const* ground, Meshes const* meshes, Packing const* packing,
                             Resistance const* resistance, global ForceQuery const* query,
                             global Batch const* batch, int lane, Tally* tally) {
  global Placement const* placement =
      meshes->placements + batch->first_placement + vertex_of(meshes, batch, 0)->placement;
  float3 corners[3], halfway[3];
  FOR_EACH(corner, 3)
  corners[corner] =
      posed(ground, placement,
            own_place(placement, vertex_of(meshes, batch, place_of_corner(meshes, batch, lane, corner))));
  Facet facet;
  facet.origin = vload3(0, placement->origin);
  if (is_aloft_triangle(ground, &facet, corners)) return;
  FOR_EACH(corner, 3) {
    global Vertex const* vertex = vertex_of(meshes, batch, place_of_corner(meshes, batch, lane, corner));
    halfway[corner] = posed(ground, placement, 0.5f * (vload3(0, vertex->from) + vload3(0, vertex->to)));
  }
  float3 const twice_area = cross_of(corners[1] - corners[0], corners[2] - corners[0]);
  float const area = 0.5f * length_or_zero(twice_area);
  if (area == 0.0f) return;
  float3 const normal = direction_of(twice_area);
  // A vertex that turns goes along a chord, which is square to where the face is half way.
  float3 const leading = direction_of(cross_of(halfway[1] - halfway[0], halfway[2] - halfway[0]));
  float sides[3];
  FOR_EACH(corner, 3) sides[corner] = length_or_zero(corners[(corner + 1) % 3] - corners[(corner + 2) % 3]);
  int const apex = sides[0] <= least_real(sides[1], sides[2]) ? 0 : sides[1] <= sides[2] ? 1 : 2;
  int const second = (apex + 1) % 3, third = (apex + 2) % 3;
  float3 velocities[3];
  FOR_EACH(corner, 3) velocities[corner] = velocity_of(ground, meshes, batch, lane, corner);

  int const rows = facets_along(most_real(sides[second], sides[third]));
  float const per_row = ratio(1.0f, (float)rows);
  float3 const along = corners[second] - corners[apex], across = corners[third] - corners[second];
  int const faces = meshes->triangles[batch->first_triangle + lane] & sheet_face ? 2 : 1;
  PLAIN_LOOP for (int row = batch->slice; row < rows; row += batch->slices) {
    // Most rows of a wheel are far above the sand.
    facet.place = corners[apex] + (((float)row + 0.5f) * per_row) * (along + 0.5f * across);
    if (sides[apex] < NARROW_ROW && faces == 1 &&
        depth_beside(ground, &facet, normal.xy, 0.0f) < -(NARROW_ROW + magnitude(along.z) * per_row))
      continue;
    // The centre of the row's area.
    float const out = ratio((float)(6 * row * (row + 1) + 2), (float)(6 * row + 3)) * per_row;
    int const count = facets_along(out * sides[apex]);
    float const per_facet = ratio(1.0f, (float)count);
    float2 const heights =
        (float2)(or_zero((along.z + 0.5f * across.z) * per_row), or_zero(out * across.z * per_facet));
    facet.height = root(squared_length(heights) + LEAST_FACET_HEIGHT * LEAST_FACET_HEIGHT);
    facet.per_height = ratio(1.0f, facet.height);
    PLAIN_LOOP for (int i = 0; i < count * faces; ++i) {
      float const over = out * ((float)(i < count ? i : i - count) + 0.5f) * per_facet;
      float const side = i < count ? 1.0f : -1.0f;
      facet.place = corners[apex] + out * along + over * across;
      facet.normal = side * normal;
      Bed const bed = bed_of(ground, packing, resistance, &facet, query->gap);
      if (bed.depth + bed.touch < 0x1p-20f) continue;
      float3 const velocity = velocities[apex] + out * (velocities[second] - velocities[apex]) +
                              over * (velocities[third] - velocities[second]);
      add_facet(ground, resistance, query, &facet, &bed,
                area * (float)(2 * row + 1) * per_row * per_row * per_facet, velocity, side * leading, tally);
    }
  }
}

// A work-group takes a batch.
kernel void resist(GROUND_ARGUMENTS, MESH_ARGUMENTS, global int* packed, global int const* packed_shares,
                   int4 packing_numbers, Resistance resistance, global ForceQuery const* queries,
                   global Wrench* sums) {
  Ground const ground = GROUND;
  DECLARE_MESHES;
  Packing const packing = {packed, packed_shares, packing_numbers.x, packing_numbers.y, packing_numbers.z};
  if (group_turn() >= press.batches) return;
  global Batch const* batch = batches + group_turn();
  int const body = body_of(&meshes, batch);
  PLAIN_LOOP for (int lane = get_local_id(0); lane < batch->count; lane += get_local_size(0)) {
    Tally tally = {(float3)(0.0f), (float3)(0.0f)};
    tally_triangle(&ground, &meshes, &packing, &resistance, queries + body, batch, lane, &tally);
    if (tally.bearing + tally.footprint == 0.0f) continue;
    global Wrench* wrench = sums + body;
    add_wrench(wrench->contact, tally.force, tally.torque);
    add_to_total(&wrench->bearing, in_parts(tally.bearing));
    add_to_total(&wrench->motion, in_parts(tally.motion));
    add_to_total(&wrench->footprint, in_parts(tally.footprint));
    PLAIN_LOOP for (int i = 0; i < trial_speeds; ++i)
        add_to_total(wrench->support + i, in_parts(tally.support[i]));
  }
}

// Adds the weight of the sand on each collider. A work-group takes a square.
kernel void weigh(GROUND_ARGUMENTS, global Load const* new_loads, Resistance resistance,
                  global ForceQuery const* queries, global Wrench* sums) {
  Ground const ground = GROUND;
  int const slot = slot_of_group(&ground);
  if (slot < 0 || squares[slot].has_load != press.stamp) return;
  FOR_CELLS(cell) {
    global Load const* load = new_loads + slot * square_cells + cell;
    if (load->depth <= 0 || load->floor == no_ground || load->body >= resistance.colliders) continue;
    global ForceQuery const* query = queries + load->body;
    int2 const at = copy_near(&ground, place_of(squares + slot, cell), vload2(0, query->origin));
    float2 const size = vload2(0, press.distance);
    float3 const arm = arm_of(&ground, query, (int3)(at, query->origin[2]), (float3)(0.5f * size, 0.0f));
    float3 const force =
        (float3)(0.0f, 0.0f, -(float)load->depth * press.per_cell * (size.x * size.y) * resistance.heaviness);
    add_wrench(sums[load->body].weight, force, cross_of(arm, force));
  }
}
