/**
 * A batch leaves at the end of the event loop's turn. While the database is idle, it leaves as soon
 * as it has this many members, so that the database works while the turn's other requests are read.
 */
export const EARLY_BATCH = 16;
