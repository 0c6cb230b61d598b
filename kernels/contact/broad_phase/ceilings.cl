// Finds how high things reach around the bodies, so that the host can leave out what is above them.

// A work-group takes one of the `patches`, and writes the Ceiling of the same number. `numbers` then leads
// from a patch to it.
kernel void find_ceilings(GROUND_ARGUMENTS, global int const* patches, int count, global int* numbers,
                          global Ceiling* ceilings) {
  Ground const ground = GROUND;
  if (get_group_id(0) >= count) return;
  int const patch = patches[get_group_id(0)];
  int2 const corner = (int2)(patch % press.patches_across, patch / press.patches_across) * patch_side;
  Ceiling found = {-height_limit, -height_limit, -height_limit};
  PLAIN_LOOP for (int cell = get_local_id(0); cell < patch_side * patch_side; cell += get_local_size(0)) {
    int2 const at = corner + (int2)((uint)cell % patch_side, (uint)cell / patch_side);
    if (!is_on_map(&ground, at)) continue;
    if (heights[index_at(&ground, at)] != no_ground)
      found.ground = max(found.ground, height_at(&ground, index_at(&ground, at)));
    int const slot = slots[square_at(&ground, at)];
    if (slot < 0) continue;
    global Load const* load = loads + slot * square_cells + cell_at(at);
    if (load->depth > 0) found.anything = max(found.anything, load->floor + load->depth);
    if (load->depth > (int)(2.0f * press.cell)) found.load = max(found.load, load->floor + load->depth);
  }
  global Ceiling* ceiling = ceilings + get_group_id(0);
  atomic_max(&ceiling->ground, found.ground);
  atomic_max(&ceiling->load, found.load);
  atomic_max(&ceiling->anything, found.anything);
  numbers[patch] = get_group_id(0);
}

// Raises them to the parcels that will pass through their patches within `time`. Unless it is null, `visited`
// gets a 1 for each patch that a parcel is over, or may fall back on.
kernel void add_parcels_to_ceilings(GROUND_ARGUMENTS, global Parcel const* parcels, float time,
                                    global int const* patches, int count, global int const* numbers,
                                    global Ceiling* ceilings, global uchar* visited) {
  Ground const ground = GROUND;
  float fastest = 0.0f;
  FOR_SHARE(slot, status->parcels) {
    if (parcels[slot].amount == 0) continue;
    float3 const velocity = vload3(0, parcels[slot].velocity);
    fastest = most_real(fastest, squared_length(velocity.xy) + velocity.z * velocity.z);
    float3 const way = velocity * time * (float3)(press.closeness[0], press.closeness[1], 1.0f);
    float3 const place = vload3(0, parcels[slot].place);
    int const height = (int)limited((place.z + most_real(way.z, 0.0f)) * press.cell, height_limit);
    FOR_EACH(last, 2) {
      int2 at = last ? vload2(0, parcels[slot].last_free) : cell_under(place);
      if (visited && bring_in(&ground, &at)) visited[patch_at(&ground, at)] = 1;
    }
    FOR_EACH(end, 2) {
      int2 at = cell_under(place + way * (float)end);
      if (!bring_in(&ground, &at)) continue;
      int const number = numbers[patch_at(&ground, at)];
      if (number < count && patches[number] == patch_at(&ground, at))
        atomic_max(&ceilings[number].anything, height);
    }
  }
  if (fastest > 0.0f) atomic_max(&status->fastest, (int)least_real(root(fastest), (float)speed_limit) + 1);
}
