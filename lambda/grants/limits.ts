export const DEFAULT_MAX_GRANTS = 5;
/** The highest limit that a maker may set, because all of a user's grants must fit in one table item. */
export const MOST_GRANTS = 20;
/** How far links may take a user past the limit while Login with Amazon cannot say which grants are dead. */
export const MOST_OVER_LIMIT = 10;
