// How a schedule calls a model's passes, which it knows only by number.
//
// For each pass the rule supplies `Tag name(Site const*)`. A pass that moves a plane also supplies name_pack
// and name_unpack, for two-pass, which stores tags in TAG_WORDS words. Besides those, the model supplies
// `unrest`, and the hooks of rules/books.cl.

#define CALL_PASS(number, name) \
  if (pass == number) return name(site);
INLINE Tag run_pass(int pass, Site const* site) {
  FOR_PASSES(CALL_PASS)
  Tag const none = {0};
  return none;
}

// The set of planes that a pass writes or moves.
INLINE ulong changed_by(int pass) {
  return passes[pass].writes | (passes[pass].directions > 0 ? 1UL << passes[pass].moves : 0);
}

// How far beyond the cells that a launch keeps a pass must tag, with so many more steps to come. Each pass
// spoils as many cells of the halo as it reaches, and one more if it moves a plane.
INLINE int margin_of(int pass, int steps_left) { return steps_left * STEP_REACH + passes[pass].margin; }

// Not 0 where the tag changes an evolving plane or moves anything.
INLINE Cells stirs(int pass, Site const* site, Tag const* tag) {
  Cells stirred = tag->moved | tag->made | tag->restless;
  FOR_EACH(plane, EVOLVING) {
    if (HOLDS(passes[pass].writes, plane)) stirred |= tag->values[plane] ^ NEAR(site, plane, 0, 0);
  }
  return stirred;
}
