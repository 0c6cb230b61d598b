// Where displaced sand goes. Real ground fails along a wedge, and rises over a band beside the body, most
// near it.
//
//         | body |  __
//         |      | /  ``--..__
//     ----|      |------------`---
//         '--x-->|<--- band --->
//
// A cell's sand finds a way out from under the body, along the best of a few straight probes. From there it
// is spread along rays. Both stop at walls.

// The band's width, in depths of the cut: tan(45 degrees + half the angle of repose).
#define WEDGE 1.9f
// What it gains from the way that the sand has come under the body, since a wider footing fails along a
// deeper curve.
#define UNDERCUT 0.5f
// In d. Even a scratch has some band.
#define LEAST_BAND 1.2f
#define PROBES 5
// A ray lays down about this share of a cell's side at most, or several are sent. That bounds the roughness
// of a rim.
#define RAY_GRAIN 0.01f
#define MOST_RAYS 16
// Slivers are all sent in the same presses, so that the others have little ground to make ready.
#define SENDING_PERIOD 4

// A walk over the cells along a straight line, in steps of d.
typedef struct {
  int2 origin, at;  // `at` is not brought onto the map
  float2 start, stride;
  float length;
} Ray;

INLINE Ray ray_from(Ground const* ground, int2 at, float2 within, float2 way) {
  Ray const ray = {at, at, within, way * vload2(0, ground->press.closeness), 0.0f};
  return ray;
}

INLINE bool is_passable(Ground const* ground, int2 at) {
  return bring_in(ground, &at) && !is_fixed(ground, index_at(ground, at));
}

// False if a wall or the border is in the way. Sets `inside` to the cell that it has reached, on the map.
INLINE bool walk_on(Ground const* ground, Ray* ray, float steps, int2* inside) {
  float2 const place = ray->start + ray->stride * (ray->length + steps);
  int2 const next = ray->origin + (int2)(floor_of(place.x), floor_of(place.y));
  *inside = next;
  if (!bring_in(ground, inside) || is_fixed(ground, index_at(ground, *inside))) return false;
  // Two walls that meet at a corner leave no gap.
  if (next.x != ray->at.x && next.y != ray->at.y && !is_passable(ground, (int2)(next.x, ray->at.y)) &&
      !is_passable(ground, (int2)(ray->at.x, next.y)))
    return false;
  ray->at = next;
  ray->length += steps;
  return true;
}

// In a square that lies wholly under a body, a probe may go straight to its side.
INLINE float steps_to_skip(Ground const* ground, int2 inside) {
  int const slot = ground->slots[square_at(ground, inside)];
  if (!is_live(ground, slot) || ground->squares[slot].is_open == ground->press.stamp) return 1.0f;
  int2 const within = inside & (square_side - 1);
  int2 const room = min(min(within, square_side - 1 - within), vload2(1, ground->press.map) - 1 - inside);
  return (float)max(min(room.x, room.y), 1);
}

// A body that sinks slowly takes a sliver from every cell in every step. Rays cost the same however little
// they carry, so slivers wait until they add up.
INLINE void hold_or_send(Ground const* ground, int2 at, global Column* column, global Load const* load) {
  int const total = column->excess + load->held;
  column->band = load->band;
  column->held = 0;
  if (total == 0) return;
  uint bits = bits_at(ground->press.key + 7, at);
  bool const is_ripe = column->excess == 0 || (float)total > (0.5f + next_share(&bits)) * RAY_GRAIN *
                                                                 most_real(load->band, 16.0f) *
                                                                 ground->press.cell;
  bool const goes = ground->press.dt == 0.0f || column->has_room ||
                    column->excess > (int)ground->press.cell ||
                    (is_ripe && ground->press.stamp % SENDING_PERIOD == 0);
  column->excess = goes ? total : 0;
  column->held = total - column->excess;
}

// Sets the column's exit, way and depth, and marks where its sand may land.
OUTLINED void find_way_out(Ground const* ground, int2 at, global Column* column) {
  float3 const velocity = vload3(0, column->velocity);
  // The more level a face moves, the more it drives the sand its own way.
  float2 const drive =
      velocity.xy * over_root(1.0f, squared_length(velocity.xy) + velocity.z * velocity.z + 0x1p-20f);
  float const driven = root(squared_length(drive));
  // A face that ploughs meets each cell's sand once. Its probes then belong to that sand, so that its track
  // hardly depends on how time is cut into steps. A face that sinks needs new ones in each press, for an even
  // rim.
  uint const layer = column->cut / max((int)ground->press.cell, 1);
  bool const ploughs = driven > 0.5f && ground->press.dt > 0.0f;
  uint const first_turn =
      bits_at(ploughs ? scramble(ground->press.seed + layer) : ground->press.key, at) >> 8;
  float best = 16.0f * (float)(ground->press.width + ground->press.height) *
               most_real(ground->press.distance[0], ground->press.distance[1]);
  float const longest = best * 0.0625f;
  float furthest = -1.0f;
  column->depth = 0;
  PLAIN_LOOP for (int probe = 0; probe < PROBES; ++probe) {
    float2 const way = heading_of(first_turn + probe * (65536 / PROBES));
    float const cost = 1.0f + 3.0f * (driven - (drive.x * way.x + drive.y * way.y));
    Ray ray = ray_from(ground, at, (float2)(0.5f), way);
    int2 inside = at;
    int2 last = at;
    while ((ray.length + 1.0f) * cost < best && ray.length < longest &&
           walk_on(ground, &ray, steps_to_skip(ground, last), &inside)) {
      last = inside;
      if (!has_room(ground, inside)) continue;
      int const index = index_at(ground, inside);
      int const level = ground->heights[index];
      // Sand would rather not fall back into the body's own track, nor climb rock.
      float const reluctance = level < column->surface - ground->press.repose_step / 8 ? 4.0f
                               : rock_at(ground, index) > column->surface + 4 * ground->press.repose_step
                                   ? 8.0f
                                   : 1.0f;
      float const total =
          least_real(ray.length * cost * reluctance, column->depth == 0 ? best * 0.99f : FLT_MAX);
      if (total >= best) break;
      best = total;
      vstore2(inside, 0, column->exit);
      vstore2(way, 0, column->way);
      column->depth = max(level - min(column->cut, column->foot), 1);
      column->band = least_real(
          WEDGE * (float)column->depth * ground->press.per_cell + UNDERCUT * ray.length + LEAST_BAND,
          widest_band);
      break;
    }
    // With no way out in sight, it goes as far as it can, and tries again from there in the next press.
    if (column->depth > 0 || ray.length <= furthest) continue;
    furthest = ray.length;
    vstore2(last, 0, column->exit);
  }
  int2 const exit = vload2(0, column->exit);
  if (column->depth == 0) return mark(ground, exit, exit);
  float2 const way = vload2(0, column->way);
  float2 const reach = column->band * vload2(0, ground->press.closeness);
  // Rays lean up to 35 degrees from that way.
  mark(ground, exit - 2 - convert_int2(reach * clamp(0.6f - way, 0.0f, 1.0f)),
       exit + 2 + convert_int2(reach * clamp(0.6f + way, 0.0f, 1.0f)));
}

// The share of a ray's sand that a cell gets, before they are scaled to sum to 1. It is 0 if the ray ends
// there.
INLINE float heave_weight(Ground const* ground, int2 inside, float along, int highest_rock) {
  int const index = open_index(ground, inside);
  if (index < 0 || rock_at(ground, index) > highest_rock) return 0.0f;
  // The lip is rounded, since the sand next to the body is dragged down with it.
  return (1.0f - along) * least_real(0.25f + 3.0f * along, 1.0f) *
         (float)(ground->before_landing[index] & CLOD_BITS);
}

// Returns what it has laid down.
INLINE int spread_along(Ground const* ground, Ray const* start, float band, int highest_rock, int amount,
                        float2 velocity) {
  float const per_band = ratio(1.0f, band);
  int2 inside;
  float total = 0.0f;
  float length = -1.0f;
  PLAIN_LOOP for (Ray ray = *start; walk_on(ground, &ray, length < 0.0f ? 0.0f : 1.0f, &inside);) {
    float const weight = heave_weight(ground, inside, (ray.length + 0.5f) * per_band, highest_rock);
    if (weight <= 0.0f) break;
    total += weight;
    length = ray.length;
  }
  if (total == 0.0f) return 0;
  float const scale = ratio((float)amount, total);
  float so_far = 0.0f;
  int given = 0;
  PLAIN_LOOP for (float step = 0.0f; step <= length; step += 1.0f) {
    float2 const place = start->start + start->stride * step;
    inside = start->origin + (int2)(floor_of(place.x), floor_of(place.y));
    bring_in(ground, &inside);
    so_far += heave_weight(ground, inside, (step + 0.5f) * per_band, highest_rock);
    int const due = min(nearest_whole(so_far * scale), amount);
    land_on(ground, inside, due - given, velocity);
    given = due;
  }
  return given;
}

// The amount is negative where parcels have taken more than the cell had, which the ground at the exit makes
// up.
OUTLINED void heave(Ground const* ground, int2 at, global Column const* column, int amount) {
  int2 const exit = vload2(0, column->exit);
  if (column->depth == 0 || amount <= 0) return land_on(ground, exit, amount, (float2)(0.0f));
  float2 const way = vload2(0, column->way);
  // Sand takes all of the face's speed along its way, and half of that across it.
  float2 velocity = vload2(0, column->velocity);
  velocity = 0.5f * (velocity + way * most_real(velocity.x * way.x + velocity.y * way.y, 0.0f));
  float const band = column->band;
  int const highest_rock = ground->heights[index_at(ground, exit)] + min(column->depth, load_limit) +
                           2 * ground->press.repose_step;
  int const rays =
      min((int)ratio((float)amount * ground->press.per_cell, RAY_GRAIN * band), MOST_RAYS - 1) + 1;
  uint bits = bits_at(ground->press.key + 1, at);
  int left = amount;
  PLAIN_LOOP for (int i = 0; i < rays; ++i) {
    float2 const leaning = of_length_one(way + 0.7f * next_scatter(&bits) * (float2)(-way.y, way.x));
    float const across = next_share(&bits);
    Ray const ray = ray_from(ground, exit, (float2)(across, next_share(&bits)), leaning);
    left -= spread_along(ground, &ray, band, highest_rock, left / (rays - i), velocity);
  }
  land_on(ground, exit, left, velocity);
}
