/** A scalar's history is cut into this many buckets over the time range. */
export const BUCKETS = 600;
/** How many points of a vector or a matrix are kept. */
export const MAX_FRAMES = 200;
export const MAX_ITEMS = 100;
