// What sandpile4 and sandpile8 share: an unstable cell picks one candidate and gives it a fixed amount.
//
// The candidates line up, each as wide as its weight, and a random ticket falls on one of them:
//
//   direction   LEFT      RIGHT   UP    DOWN
//   candidate   yes       no      yes   yes
//   line        [---------]       [-----][--]     `ends` holds where each one ends
//   ticket                           ^
//
// A weight is kept as 16 * weight + 1. The low four bits of a sum then count the candidates, for an even pick
// when the wind gives none of them any weight.

// The height step of repose toward a neighbour.
INLINE Cells threshold(Site const* site, int direction) {
  if (direction < 4 && !HAS_OBLONG_CELLS) return TO_CELLS(repose_here(site));
  return TO_CELLS(repose_here(site) * CONSTANT(site, distance[min(direction / 2, 2)]));
}

// M, the mass transfer.
INLINE Cells full_amount(Site const* site) {
  return TO_CELLS(slowed(site, HERE, repose_here(site) * CONSTANT(site, rate)));
}

#if IN_GRAINS
// A true comparison is -1 here, so grains are counted downward.
INLINE Cells grain(World const* world) { return -(int)(world->constants.repose * world->constants.rate); }

// By a shuffle, which a compiler does not widen again as it would a conversion.
INLINE WIDE(ushort) upper_halves(Bits words) {
#if LANES == 32
#define ODD_FROM(n) n + 1, n + 3, n + 5, n + 7, n + 9, n + 11, n + 13, n + 15
  return __builtin_shufflevector(REINTERPRET(ushort, words.lo), REINTERPRET(ushort, words.hi), ODD_FROM(0),
                                 ODD_FROM(16), ODD_FROM(32), ODD_FROM(48));
#else
  return (WIDE(ushort))(REINTERPRET(ushort, words.lo).odd, REINTERPRET(ushort, words.hi).odd);
#endif
}

// The pick below, where each weight is 1.
INLINE Tag topple(Site const* site, Cells const* is_candidate) {
  Amounts const none = (short)site->world->layout.zero;
  Amounts ends[DIRECTIONS];
  Amounts end = none;
  FOR_EACH(d, DIRECTIONS) ends[d] = end -= CONVERT(short, is_candidate[d]);
  Bits const draw =
      CONVERT(uint, upper_halves(random_word_at(site))) * CONVERT(uint, REINTERPRET(ushort, end));
  Amounts const ticket = CONVERT(short, is_wall(site, HERE)) ? end : CONVERT(short, draw >> 16);
  Tag tag = {0};
  FOR_EACH(d, DIRECTIONS) {
    Amounts const so_far = ticket < ends[d];
    tag.to[d] = so_far - tag.given;
    tag.given = so_far;
  }
  tag.moved = CONVERT(int, tag.given) * grain(site->world);
  return tag;
}
#else
INLINE void line_up(Site const* site, Cells const* is_candidate, Cells* ends) {
  Cells end = NOTHING;
  FOR_EACH(d, DIRECTIONS) {
    end = is_candidate[d] ? end + (HAS_WIND ? CONSTANT(site, wind_weights[d]) : 1) : end;
    ends[d] = end;
  }
}

INLINE Cells draw_ticket(Site const* site, Cells length) {
  Cells const weighted = HAS_WIND ? length >= 16 : NOTHING;
  Cells const ticket =
      REINTERPRET(int, random_at(site) * REINTERPRET(uint, weighted ? length >> 4 : length) >> 16);
  return weighted ? ticket << 4 | 15 : ticket;
}

INLINE Tag topple(Site const* site, Cells const* is_candidate) {
  Cells ends[DIRECTIONS];
  line_up(site, is_candidate, ends);
  Cells const ticket = draw_ticket(site, ends[DIRECTIONS - 1]);
  Cells amount = is_wall(site, HERE) ? NOTHING : full_amount(site);
  if (HAS_BEDROCK) amount = least(amount, sand_depth(site, HERE));
  Tag tag = {0};
  FOR_EACH(d, DIRECTIONS) {
    // What has been given so far jumps to `amount` at the first end that is past the ticket.
    Cells const so_far = ticket < ends[d] ? amount : NOTHING;
    tag.to[d] = so_far - tag.given;
    tag.given = so_far;
  }
  tag.moved = tag.given;
  return tag;
}
#endif

INLINE Tag tag_sandpile(Site const* site);
INLINE Cells unrest(Site const* site) { return tag_sandpile(site).moved; }

#if LANES == 1
// A cell either gives or gains sediment, so one signed amount holds both.
INLINE void tag_sandpile_pack(Tag const* tag, int* words) {
  FOR_EACH(d, DIRECTIONS) words[0] |= tag->to[d] != 0 ? 1 << d : 0;
  words[1] = tag->given - tag->made;
}
INLINE void tag_sandpile_unpack(int const* words, Tag* tag) {
  FOR_EACH(d, DIRECTIONS) tag->to[d] = HOLDS(words[0], d) ? words[1] : 0;
  tag->given = words[1];
}
#endif
