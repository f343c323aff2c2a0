/** Every table item and queued message carries this as `v`. */
export const FORMAT_VERSION = 1;

/** @throws For data from a later release. It is then left alone, so rolling back and forward again loses nothing. */
export function requireKnownFormat(version: unknown, what: string): void {
  if (version !== FORMAT_VERSION) {
    throw new Error(`${what} has format ${String(version)}, and this release reads format ${FORMAT_VERSION}`);
  }
}
