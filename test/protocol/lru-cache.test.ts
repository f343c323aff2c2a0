import { expect, test } from '@jest/globals';
import { LruCache } from '../../protocol/lru-cache.ts';

function cacheOf(maxSize, ...keys) {
  const cache = new LruCache(maxSize);
  for (const key of keys) cache.set(key, key);
  return cache;
}

test('a full cache evicts the entry that was least recently set, even if it was read since', () => {
  const cache = cacheOf(2, 'a', 'b', 'a');
  expect(cache.get('b')).toBe('b');
  cache.set('c', 'c');
  expect([...cache.values()]).toEqual(['a', 'c']);
});

test('dropping the oldest stops at the first entry that is kept', () => {
  const cache = cacheOf(3, 'a', 'b', 'c');
  cache.dropOldestWhile((value) => value !== 'b');
  expect([...cache.values()]).toEqual(['b', 'c']);
});
