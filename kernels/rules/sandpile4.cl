// sandpile4, the four-neighbour rule from the article "Sand without grains".
//
// Tag: a neighbour among the four is a candidate if it is lower by T or more. A cell with candidates is
//      unstable, and picks one at random.
// Transfer: an unstable cell loses M, and the neighbour that it picked gains M.

INLINE Tag tag_sandpile(Site const* site) {
  Cells is_candidate[4];
  FOR_EACH(d, 4) is_candidate[d] = surface(site, d) <= surface(site, HERE) - threshold(site, d);
  return topple(site, is_candidate);
}
