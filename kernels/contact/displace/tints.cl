// The colour of the sand that bodies move. Without colour, all of this is nothing.
//
// Whoever moves sand first sets `ground->tint`. Landings are summed as whole numbers, like their amounts: how
// much sand, times how its colour differs from the cell's. So sand of the cell's own colour changes nothing.

#if HAS_COLOR
#define COLOR_AT(ground, name, index) \
  (float3)((ground)->name##_0[index], (ground)->name##_1[index], (ground)->name##_2[index])

INLINE float3 tidy_color(float3 color) {
  return (float3)(or_zero(clamp_from_zero(color.x, 1.0f)), or_zero(clamp_from_zero(color.y, 1.0f)),
                  or_zero(clamp_from_zero(color.z, 1.0f)));
}

// For so much sand, from under that height of a cell.
INLINE void note_taken_color(Ground const* ground, int number, int index, int height, int amount) {
  float3 color = COLOR_AT(ground, color, index);
  int const own = max(height - without_wall(ground->lowest[index]) + ground->press.top_layer, 0);
  if (amount > own)
    color += (COLOR_AT(ground, below, index) - color) * ratio((float)(amount - own), (float)amount);
  vstore3(color, 0, ground->tints[number].taken);
}

INLINE void tint_as_taken(Ground* ground, int number) {
  ground->tint = vload3(0, ground->tints[number].taken);
}
INLINE void tint_as_parcel(Ground* ground, int slot) { ground->tint = vload3(slot, ground->parcel_colors); }
INLINE void tint_as_load(Ground* ground, int number) {
  tint_as_taken(ground, number);
  if (!ground->loads[number].is_fresh)
    ground->tint = vload3(0, ground->load_colors + number * ground->press.others + ground->press.first_color);
}

INLINE void launch_color(Ground const* ground, int slot) {
  vstore3(ground->tint, slot, ground->parcel_colors);
}

INLINE void clear_landed_color(Ground const* ground, int index) {
  ground->landed_0[index] = ground->landed_1[index] = ground->landed_2[index] = ground->landed_in_all[index] =
      0;
}

INLINE void land_color(Ground const* ground, int index, int amount) {
  if (amount <= 0) return;
  int3 const change = convert_int3((ground->tint - COLOR_AT(ground, color, index)) * (float)amount);
  atomic_add(ground->landed_in_all + index, amount);
  if (change.x != 0) atomic_add(ground->landed_0 + index, change.x);
  if (change.y != 0) atomic_add(ground->landed_1 + index, change.y);
  if (change.z != 0) atomic_add(ground->landed_2 + index, change.z);
}

// Before the cell's height takes what has landed.
INLINE void apply_landed_color(Ground const* ground, int index) {
  if (ground->landed_in_all[index] == 0) return;
  int const rolling = ground->before_landing[index] & ~0xff;
  int const there =
      clamp(height_at(ground, index) - rock_at(ground, index), 0, rolling + ground->press.top_layer);
  float3 const color = tidy_color(
      COLOR_AT(ground, color, index) +
      convert_float3((int3)(ground->landed_0[index], ground->landed_1[index], ground->landed_2[index])) *
          ratio(1.0f, (float)there + (float)ground->landed_in_all[index]));
  ground->color_0[index] = color.x;
  ground->color_1[index] = color.y;
  ground->color_2[index] = color.z;
}

INLINE void catch_color(Ground const* ground, int number, int amount) {
  int3 const parts = convert_int3(ground->tint * (float)amount + 0.5f);
  atomic_add(ground->tints[number].caught, parts.x);
  atomic_add(ground->tints[number].caught + 1, parts.y);
  atomic_add(ground->tints[number].caught + 2, parts.z);
}

// Mixes what a top has caught into its new load, of which `others` are the values.
INLINE void apply_caught_color(Ground const* ground, int number, Load* load, global int* others) {
  int const caught = ground->columns[number].caught;
  if (caught == 0) return;
  global float* stored = (global float*)others + ground->press.first_color;
  float3 const own = load->is_fresh ? vload3(0, ground->tints[number].taken) : vload3(0, stored);
  float const there =
      (float)clamp(load->depth - caught, 0, max(load->rolling - caught, 0) + ground->press.top_layer);
  vstore3(tidy_color((own * there + convert_float3(vload3(0, ground->tints[number].caught))) *
                     ratio(1.0f, there + (float)caught)),
          0, stored);
  vstore3((int3)(0), 0, ground->tints[number].caught);
  load->is_fresh = 0;
}
#else
#define note_taken_color(ground, number, index, height, amount)
#define tint_as_taken(ground, number)
#define tint_as_parcel(ground, slot)
#define tint_as_load(ground, number)
#define launch_color(ground, slot)
#define clear_landed_color(ground, index)
#define land_color(ground, index, amount)
#define apply_landed_color(ground, index)
#define catch_color(ground, number, amount)
#define apply_caught_color(ground, number, load, others)
#endif
