/** The longest prefix of `items` whose JSON has at most `maxBytes`. */
export function firstThatFit<T>(items: readonly T[], maxBytes: number): readonly T[] {
  let bytes = 1;
  const firstTooMany = items.findIndex((item) => {
    bytes += Buffer.byteLength(JSON.stringify(item)) + 1;
    return bytes > maxBytes;
  });
  return firstTooMany < 0 ? items : items.slice(0, firstTooMany);
}
