// How parcels start: thrown by a push, falling from a brink, or dug out by an impact.
//
// Each cell first counts its own. Slots are then handed out in the order of the squares and of their cells,
// so every device gives a parcel the same slot and the same id.

// Pushed sand leaves at from this share of the speed of the face to all of it. The share that is faster than
// v goes as v to the minus TAIL (Housen and Holsapple, 2011).
#define SLOWEST_THROW 0.15f
#define TAIL 1.23f
// How far headings stray, as a share of the speed.
#define SCATTER 0.15f
// Sets how fast a curtain leaves. Chosen by eye, so that a rim is left.
#define EJECTION 0.25f
// Sand that is flung off a body passes through it for so many steps, or it would be caught again at once.
#define FLUNG_STEPS 32.0f
// A clump of ground that holds together is up to so many times a parcel of loose sand.
#define LARGEST_CLUMP 12.0f

// From 0 for loose sand to 1 for ground that leaves in clumps.
INLINE float bond_at(Ground const* ground, int index) {
  return ground->strength ? least_real(ground->strength[index] * ground->press.per_cell * 0.04f, 1.0f) : 0.0f;
}

INLINE int parcel_size_at(Ground const* ground, int index, uint* bits) {
  float const bond = bond_at(ground, index);
  float const luck = next_share(bits);
  return (int)least_real(
      (float)ground->press.parcel_size * (1.0f + (LARGEST_CLUMP - 1.0f) * bond * luck * luck), 0x1p26f);
}

// Decides how many parcels a cell's displaced sand makes. Only sand that can rise out of the cut flies.
OUTLINED void plan_throw(Ground const* ground, int2 at, global Column* column) {
  float3 const velocity = vload3(0, column->velocity);
  float const push = most_real(velocity.x * column->way[0] + velocity.y * column->way[1], 0.0f) +
                     most_real(-velocity.z, 0.0f);
  column->push = least_real(push, root(squared_length(velocity.xy) + velocity.z * velocity.z));
  float const slowest = root(2.0f * ((float)column->depth * ground->press.per_cell + 1.0f));
  if (column->depth == 0 || column->push <= slowest || ground->press.dt == 0.0f) return;
  float const all_faster = rough_power(SLOWEST_THROW, TAIL);
  // Less the share that the law would make faster than the face.
  column->thrown_share = most_real(
      least_real(rough_power(ratio(SLOWEST_THROW * column->push, slowest), TAIL), 1.0f), all_faster);
  float const share =
      least_real(ground->press.spray * ratio(column->thrown_share - all_faster, 1.0f - all_faster), 1.0f);
  uint bits = bits_at(ground->press.key + 2, at);
  int const exit = index_at(ground, vload2(0, column->exit));
  // A parcel may be larger than the cell's excess, and takes the rest from the ground where it comes up, if
  // that has plenty.
  int const loan = min(in_d(ground, 0.5f), (ground->heights[exit] - rock_at(ground, exit)) / 64);
  column->thrown_size = max(min(parcel_size_at(ground, exit, &bits), column->excess + loan), 1);
  column->thrown =
      min((int)(ratio(share * (float)column->excess, (float)column->thrown_size) + next_share(&bits)),
          (column->excess + loan) / column->thrown_size);
}

// Sand that has no floor gathers in its cell until there is a parcel's worth, or no more comes.
OUTLINED void plan_fall(Ground const* ground, int2 at, global Column* column, int arriving) {
  int const total = column->pending + arriving;
  uint bits = bits_at(ground->press.key + 3, at);
  int const size = parcel_size_at(ground, index_at(ground, at), &bits);
  column->pending = total;
  if (ground->press.dt == 0.0f) return;
  ground->status->stirred = ground->press.stamp;
  if (arriving > 0 && !column->is_flung && (float)total < (float)size * (0.5f + next_share(&bits))) return;
  column->pending = 0;
  column->fallen = total;
  column->falling = clamp(total / size, 1, 64);
}

INLINE int births_of(global Column const* column) { return column->thrown + column->falling + column->dug; }

// False if there is no slot left for it. The place is in cells and in quanta.
INLINE bool launch(Ground const* ground, global Parcel* parcels, int slot, int2 at, int height,
                   float3 velocity, int amount, uint* bits) {
  if (slot >= ground->press.most_parcels) return false;
  Parcel parcel;
  // They start at different moments of the step, or they would fly in sheets.
  float const head_start = next_share(bits) * ground->press.dt;
  parcel.place[0] = (float)at.x + 0.05f + 0.9f * next_share(bits);
  parcel.place[1] = (float)at.y + 0.05f + 0.9f * next_share(bits);
  parcel.place[2] = (float)height * ground->press.per_cell + velocity.z * head_start;
  vstore3(velocity, 0, parcel.velocity);
  parcel.age = parcel.grace = 0.0f;
  // Grains differ, and clumps feel the air less.
  parcel.drag = ground->press.air_drag * (0.5f + next_share(bits)) *
                (1.0f - 0.7f * bond_at(ground, index_at(ground, at)));
  parcel.amount = amount;
  parcel.id = ground->status->next_id - (ground->status->parcels - slot);
  vstore2(at, 0, parcel.last_free);
  parcels[slot] = parcel;
  launch_color(ground, slot);
  add_to_total(&ground->status->flying, amount);
  return true;
}

INLINE float3 scattered(float3 heading, float speed, uint* bits) {
  heading.x += SCATTER * next_scatter(bits);
  heading.y += SCATTER * next_scatter(bits);
  heading.z += SCATTER * next_scatter(bits);
  return heading * over_root(speed, squared_length(heading.xy) + heading.z * heading.z);
}

// Returns the amount that has left.
OUTLINED int throw_parcels(Ground const* ground, global Parcel* parcels, int slot, int2 at,
                           global Column const* column) {
  uint bits = bits_at(ground->press.key + 4, at);
  int2 const exit = vload2(0, column->exit);
  float3 const velocity = vload3(0, column->velocity);
  // A face that moves level throws its sand its own way, and lower.
  float const level =
      ratio(squared_length(velocity.xy), squared_length(velocity.xy) + velocity.z * velocity.z);
  float2 const way = of_length_one(vload2(0, column->way) * (1.0f - 0.7f * level) +
                                   of_length_one(velocity.xy) * (0.7f * level));
  float const all_faster = rough_power(SLOWEST_THROW, TAIL);
  int thrown = 0;
  PLAIN_LOOP for (int i = 0; i < column->thrown; ++i) {
    float const rank = all_faster + (column->thrown_share - all_faster) * next_share(&bits);
    float const first = least_real(SLOWEST_THROW * rough_power(rank, -1.0f / TAIL), 1.0f) * column->push;
    float const speed =
        root(most_real(first * first - 2.0f * (float)column->depth * ground->press.per_cell, 1.0f));
    float3 const heading = (float3)(way, 1.0f - 0.45f * level * next_share(&bits));
    if (launch(ground, parcels, slot + i, exit, ground->heights[index_at(ground, exit)],
               scattered(heading, speed, &bits), column->thrown_size, &bits))
      thrown += column->thrown_size;
  }
  return thrown;
}

// The velocity over its floor with which sand comes into a cell beyond a brink. It is taken a face before the
// last, on which the rule has sand run as from a broken dam.
INLINE float3 velocity_over_brink(Ground const* ground, int2 at) {
  float3 velocity = 0.0f;
  PLAIN_LOOP for (int side = 0; side < 4; ++side) {
    int2 last = at + toward(side), before = at + 2 * toward(side);
    if (!bring_in(ground, &last) || !bring_in(ground, &before) || number_at(ground, last) < 0 ||
        number_at(ground, before) < 0)
      continue;
    global Load const* near = ground->loads + number_at(ground, last);
    global Load const* far = ground->loads + number_at(ground, before);
    if (near->underside > near->floor || far->underside > far->floor ||
        max(near->floor, far->floor) == no_ground)
      continue;
    float const speed = most_real(side % 2 == 0 ? far->speed[side / 2] : -near->speed[side / 2], 0.0f);
    float const slope = limited(
        (float)(near->floor - far->floor) * ground->press.per_cell * ground->press.closeness[side / 2], 4.0f);
    velocity += (float3)(-convert_float2(toward(side)), slope) * over_root(speed, 1.0f + slope * slope);
  }
  return velocity;
}

OUTLINED int drop_parcels(Ground const* ground, global Parcel* parcels, int slot, int2 at,
                          global Column const* column, global Load const* load) {
  uint bits = bits_at(ground->press.key + 5, at);
  float3 const sliding = velocity_over_brink(ground, at);
  int const floor = load->floor != no_ground ? load->floor : column->surface;
  int fallen = 0;
  PLAIN_LOOP for (int i = 0; i < column->falling; ++i) {
    int const amount = (column->fallen + i) / column->falling;
    float3 velocity = vload3(0, load->velocity) + sliding * (0.5f + 0.5f * next_share(&bits));
    velocity.x += 0.15f * next_scatter(&bits);
    velocity.y += 0.15f * next_scatter(&bits);
    int const height = floor + (int)(next_share(&bits) * (float)load->depth);
    if (!launch(ground, parcels, slot + i, at, height, velocity, amount, &bits)) continue;
    fallen += amount;
    if (column->is_flung) parcels[slot + i].grace = FLUNG_STEPS * ground->press.dt;
  }
  return fallen;
}

// The curtain leaves at 45 degrees, and faster from nearer the middle.
OUTLINED int eject_parcels(Ground const* ground, global Parcel* parcels, int slot, int2 at,
                           global Column const* column, global Impact const* impact) {
  uint bits = bits_at(ground->press.key + 6, at);
  float2 const way = way_from_impact(ground, impact, at);
  float const nearness = ratio(impact->radius[1], root(squared_length(way) + 1.0f));
  float const speed =
      least_real(root(EJECTION * impact->radius[1] * nearness * most_real(nearness * nearness - 0.9f, 0.1f)),
                 impact->fastest);
  int ejected = 0;
  PLAIN_LOOP for (int i = 0; i < column->dug; ++i) {
    float3 const velocity =
        scattered((float3)(of_length_one(way), 1.0f), speed * (1.0f + 0.2f * next_scatter(&bits)), &bits);
    if (launch(ground, parcels, slot + i, at, column->surface + column->dug_depth, velocity, column->dug_size,
               &bits))
      ejected += column->dug_size;
  }
  return ejected;
}
