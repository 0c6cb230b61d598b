// Parcels in flight. They feel gravity, the air and the wind, and do not meet each other.

// The share of its speed that a parcel keeps when it glances off a body, a wall or a closed edge.
#define BOUNCE 0.15f

// How many cells to either side a landing is spread over, which keeps the ground smooth.
INLINE int spread_of(Ground const* ground, int amount) {
  return clamp((int)(1.6f + 1.6f * rough_power((float)amount * ground->press.per_cell + 0x1p-10f, 0.333f)), 2,
               8);
}

INLINE int2 cell_under(float3 place) { return (int2)(floor_of(place.x), floor_of(place.y)); }

enum { FLIES, LANDS, LANDS_ON_TOP, GLANCES, SKIMS };

// What a parcel at that height over a cell meets. Sets `velocity` to that of a body that it glances off.
OUTLINED int meeting_at(Ground const* ground, int2 at, float height, float fall, bool meets_bodies,
                        float2* velocity) {
  int const stored = ground->heights[index_at(ground, at)];
  if (stored == no_ground) return GLANCES;
  int const number = number_at(ground, at);
  float const quanta = height * ground->press.cell;
  if (meets_bodies && number >= 0 && quanta >= (float)ground->columns[number].underside) {
    global Column const* column = ground->columns + number;
    // What would only be flung off again is not caught.
    if (column->is_jolted && ground->loads[number].is_jolted &&
        quanta > (float)column->underside + 3.0f * ground->press.cell)
      return FLIES;
    if (column->top != no_ground && quanta > (float)(column->top + ground->loads[number].depth)) return FLIES;
    float const closing =
        column->top != no_ground ? fall + most_real(column->top_velocity[2], 0.0f) * ground->press.dt : 0.0f;
    if (column->top != no_ground && quanta >= (float)column->top - (1.5f + closing) * ground->press.cell)
      return LANDS_ON_TOP;
    if (column->has_room && quanta < (float)column->underside + 3.0f * ground->press.cell) return SKIMS;
    *velocity =
        vload2(0, column->top != no_ground && quanta > 0.5f * ((float)column->underside + (float)column->top)
                      ? column->top_velocity
                      : column->velocity);
    return GLANCES;
  }
  float const under = (float)without_wall(stored) - quanta;
  // One that is well under the surface has flown into the side of a bank or of a wall.
  return under < 0.0f ? FLIES : under > (2.0f + fall) * ground->press.cell ? GLANCES : LANDS;
}

// Looks along a few rays for a cell on which sand can lie. It is for a parcel that has never been over one.
OUTLINED bool find_free_cell(Ground const* ground, int2* at, uint turn) {
  PLAIN_LOOP for (int reach = 1; reach < parcel_sight; reach += 1 + reach / 8) {
    PLAIN_LOOP for (int ray = 0; ray < 8; ++ray) {
      float2 const way = heading_of(turn + ray * 8192) * (float)reach;
      int2 there = *at + (int2)(nearest_whole(way.x), nearest_whole(way.y));
      if (!bring_in(ground, &there) || is_fixed(ground, index_at(ground, there))) continue;
      *at = there;
      return true;
    }
  }
  return false;
}

// A processor would spend most of a flight waiting for the height under each parcel, so it asks for that some
// parcels ahead.
#define PARCELS_AHEAD 16
INLINE void fetch_ground_ahead(Ground const* ground, global Parcel const* parcel) {
#if ON_PROCESSOR
  float2 const place = vload2(0, parcel->place) +
                       vload2(0, parcel->velocity) * ground->press.dt * vload2(0, ground->press.closeness);
  int2 const at = convert_int2(place);
  if (is_on_map(ground, at)) __builtin_prefetch(ground->heights + index_at(ground, at));
#endif
}

// `landings` lists the slots of those that land: twice the slot, plus 1 for a landing on a top.
INLINE void fly(Ground const* ground, global Parcel* parcels, global int* landings) {
  FOR_SHARE(slot, ground->status->parcels) {
    global Parcel* parcel = parcels + slot;
    if (slot + PARCELS_AHEAD < ground->status->parcels) fetch_ground_ahead(ground, parcel + PARCELS_AHEAD);
    if (parcel->amount == 0) continue;
    float3 const from = vload3(0, parcel->place);
    float3 const before = vload3(0, parcel->velocity);
    float3 const wind = (float3)(ground->press.wind[0], ground->press.wind[1], 0.0f);
    float3 const through_air = before - wind;
    float const braking = parcel->drag * ground->press.dt *
                          rough_root(squared_length(through_air.xy) + through_air.z * through_air.z);
    float3 velocity = before - through_air * (braking * rough_reciprocal(1.0f + braking));
    velocity.z -= ground->press.dt;
    float3 place = from + (before + velocity) * (0.5f * ground->press.dt) *
                              (float3)(ground->press.closeness[0], ground->press.closeness[1], 1.0f);
    parcel->age += ground->press.dt;

    int2 at = cell_under(place);
    int2 const unwrapped = at;
    float2 obstacle = 0.0f;
    int meeting = GLANCES;
    if (bring_in(ground, &at)) {
      place.xy += convert_float2(at - unwrapped);
      meeting = meeting_at(ground, at, place.z, most_real(from.z - place.z, 0.0f),
                           parcel->age > parcel->grace, &obstacle);
    } else if (ground->press.drains) {
      add_to_total(&ground->ledger->removed, parcel->amount);
      add_to_total(&ground->status->flying, -(long)parcel->amount);
      atomic_dec(&ground->status->live_parcels);
      parcel->amount = 0;
      continue;
    }
    if (meeting == GLANCES) {
      // It falls on from where it was. If that is no longer in the open either, it has been caught, and
      // lands.
      place = (float3)(from.xy, least_real(place.z, from.z));
      velocity = (float3)(obstacle - BOUNCE * (velocity.xy - obstacle), least_real(velocity.z, 0.0f));
      at = cell_under(place);
      meeting = bring_in(ground, &at) ? meeting_at(ground, at, place.z, from.z - place.z,
                                                   parcel->age > parcel->grace, &obstacle)
                                      : GLANCES;
    }
    if (meeting == SKIMS) {
      // It slides on along the underside, as spray does out from under a tyre.
      place.z = (float)ground->columns[number_at(ground, at)].underside * ground->press.per_cell - 0.1f;
      velocity.z = least_real(velocity.z, rough_root(squared_length(velocity.xy)));
      meeting = FLIES;
    }
    if (meeting == LANDS && velocity.z > 0.0f && parcel->age <= 2.0f * ground->press.dt) meeting = FLIES;
    if (meeting != GLANCES && !is_fixed(ground, index_at(ground, at))) vstore2(at, 0, parcel->last_free);
    if (meeting != FLIES) {
      // Frozen ground takes no sand, so what comes down on it lands at its edge.
      if (meeting != LANDS_ON_TOP && (at.x != parcel->last_free[0] || at.y != parcel->last_free[1])) {
        at = vload2(0, parcel->last_free);
        place.xy = convert_float2(at) + 0.5f;
      }
      if (meeting != LANDS_ON_TOP && is_fixed(ground, index_at(ground, at)) &&
          !find_free_cell(ground, &at, ground->press.key)) {
        // It waits where it is, and looks along other rays in the next step.
        vstore3((float3)(0.0f), 0, parcel->velocity);
        ground->status->stranded = ground->press.stamp;
        continue;
      }
      int const spread = spread_of(ground, parcel->amount);
      if (meeting != LANDS_ON_TOP) mark(ground, at - spread - 1, at + spread + 1);
      vstore2(at, 0, parcel->last_free);
      landings[atomic_inc(&ground->status->landings)] = 2 * slot + (meeting == LANDS_ON_TOP);
    }
    vstore3(place, 0, parcel->place);
    vstore3((float3)(or_zero(velocity.x), or_zero(velocity.y), or_zero(velocity.z)), 0, parcel->velocity);
  }
}

// Whether sand that lands on one cell may spread to another: on the same surface, and with no wall between.
INLINE bool spreads_to(Ground const* ground, int2 centre, int2 offset, bool on_top) {
  int2 at = centre + offset;
  if (!bring_in(ground, &at)) return false;
  int const reach = max(abs(offset.x), abs(offset.y));
  if (on_top) {
    int const number = number_at(ground, at);
    return number >= 0 && abs(ground->columns[number].top - ground->columns[number_at(ground, centre)].top) <=
                              (uint)(reach * in_d(ground, 2.0f));
  }
  PLAIN_LOOP for (int step = 1; step < reach; ++step) {
    if (open_index(ground, centre + offset * step / reach) < 0) return false;
  }
  return open_index(ground, at) >= 0 &&
         (offset.x == 0 || offset.y == 0 || open_index(ground, centre + (int2)(offset.x, 0)) >= 0 ||
          open_index(ground, centre + (int2)(0, offset.y)) >= 0);
}

OUTLINED void deposit(Ground const* ground, int2 at, int amount, float2 velocity, bool on_top) {
  bring_in(ground, &at);
  if (!on_top) return land_on(ground, at, amount, velocity);
  global Column* column = ground->columns + number_at(ground, at);
  velocity -= vload2(0, column->top_velocity);
  atomic_add(&column->gain, amount);
  atomic_add(&column->caught, amount);
  catch_color(ground, number_at(ground, at), amount);
  atomic_add(column->caught_momentum, momentum_of(ground, amount, velocity.x));
  atomic_add(column->caught_momentum + 1, momentum_of(ground, amount, velocity.y));
}

// Spreads each parcel that has landed in a bell. What is left over stays in the middle.
INLINE void land(Ground* ground, global Parcel* parcels, global int const* landings) {
  FOR_SHARE(i, ground->status->queued_landings) {
    tint_as_parcel(ground, landings[i] / 2);
    global Parcel* parcel = parcels + landings[i] / 2;
    bool const on_top = landings[i] % 2;
    int2 const centre = vload2(0, parcel->last_free);
    int const spread = spread_of(ground, parcel->amount);
    // Friction takes its share of the impact off the speed along the ground.
    float2 velocity = vload2(0, parcel->velocity);
    velocity *= most_real(1.0f - over_root(FLOOR_FRICTION * magnitude(parcel->velocity[2]),
                                           squared_length(velocity) + 0x1p-20f),
                          0.0f);
    float2 const within =
        vload2(0, parcel->place) - convert_float2(cell_under(vload3(0, parcel->place))) - 0.5f;
    float const per_width = ratio(1.0f, (float)spread + 0.5f);
    int left = parcel->amount;
    float total = 0.0f;
    // The first round sums the weights, and the second hands out the sand.
    PLAIN_LOOP for (int round = 0; round < 2; ++round) {
      float const scale = round == 0 ? 0.0f : ratio((float)parcel->amount, total + 0x1p-10f);
      PLAIN_LOOP for (int y = -spread; y <= spread; ++y) {
        PLAIN_LOOP for (int x = -spread; x <= spread; ++x) {
          float const bell = 1.0f - squared_length(((float2)(x, y) - within) * per_width);
          if (bell <= 0.0f || !spreads_to(ground, centre, (int2)(x, y), on_top)) continue;
          float const weight =
              bell * bell *
              (on_top
                   ? 1.0f
                   : (float)(ground->before_landing[open_index(ground, centre + (int2)(x, y))] & CLOD_BITS));
          total += weight;
          int const amount = min((int)(weight * scale), left);
          if (amount > 0) deposit(ground, centre + (int2)(x, y), amount, velocity, on_top);
          left -= amount;
        }
      }
    }
    deposit(ground, centre, left, velocity, on_top);
    add_to_total(&ground->status->flying, -(long)parcel->amount);
    atomic_dec(&ground->status->live_parcels);
    parcel->amount = 0;
  }
}

INLINE int live_parcels_of_item(global Parcel const* parcels, int length) {
  int count = 0;
  FOR_RUN(i, length) count += parcels[i].amount != 0;
  return count;
}

// These two clear away the parcels that have landed, and keep the others in order. A work-group takes a run
// of parcels. `live` has how many of each run are still in the air.
kernel void count_parcels(global Parcel const* parcels, int total, global int* live) {
  local int counts[WIDEST_GROUP];
  int const first = min((int)get_group_id(0) * parcel_run, total);
  int const own = live_parcels_of_item(parcels + first, min(total - first, (int)parcel_run));
  int const count = prefix_sum(own, counts) + own;
  if (get_local_id(0) == get_local_size(0) - 1 && first < total) live[get_group_id(0)] = count;
}

kernel void close_up_parcels(global Parcel const* parcels, int total, global int const* live,
                             global Parcel* kept, global Status* status, global float const* colors,
                             global float* kept_colors) {
  local int counts[2 * WIDEST_GROUP];
  int const first = min((int)get_group_id(0) * parcel_run, total);
  int const length = min(total - first, (int)parcel_run);
  int earlier = 0;
  FOR_RUN(i, length > 0 ? (int)get_group_id(0) : 0) earlier += live[i];
  counts[WIDEST_GROUP + get_local_id(0)] = earlier;
  int next = prefix_sum(live_parcels_of_item(parcels + first, length), counts);
  PLAIN_LOOP for (int item = 0; item < get_local_size(0); ++item) next += counts[WIDEST_GROUP + item];
  FOR_RUN(i, length) {
    if (parcels[first + i].amount == 0) continue;
    if (colors) vstore3(vload3(first + i, colors), next, kept_colors);
    kept[next++] = parcels[first + i];
  }
  if (length > 0 && first + length == total && get_local_id(0) == get_local_size(0) - 1)
    status->parcels = next;
}
