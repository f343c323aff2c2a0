export const MAX_BODY_BYTES = 1024 * 1024;
export const MAX_NESTING = 32;
export const MAX_BATCH_SIZE = 100;
/** The most members that one owner may share devices with. */
export const MAX_MEMBERS = 20;
/** The most households that one user may be a member of. */
export const MAX_HOUSEHOLDS = 10;
/** A share is one DynamoDB item, of at most 400 kB. This many ids of the greatest length take 240 kB. */
export const MAX_SHARED_IDS = 300;
