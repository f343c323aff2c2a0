/** Detects the encoding from a byte-order mark, or from the zero byte that an ASCII character has in UTF-16. */
export function markedEncoding([first, second]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : undefined;
}
