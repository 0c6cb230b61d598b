// Lets the rule serve both surfaces of second_surface.cl: its rock, its mask and what colours it are the
// site's own, and not the board's.

enum { HAS_GROUND_BEDROCK = HAS_BEDROCK };
#undef HAS_BEDROCK
#define HAS_BEDROCK 1
#define MAY_DIG(site) ((site)->may_dig)
#define IS_FED(site) ((site)->is_fed)
#define bedrock_at(site, direction) ((site)->rock)
#define mobility_at(site, direction) ((site)->mobility[y_toward(direction) + 1][x_toward(direction) + 1])
