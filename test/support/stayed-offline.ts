import { Socket } from 'node:net';
import { afterEach, expect } from '@jest/globals';

// offline.cjs refuses the connection. This fails the test too, in case the code under test swallowed that error.
afterEach(() => {
  expect(Socket.prototype[Symbol.for('refused connections')].splice(0)).toEqual([]);
  // Without this, a child process would not be kept on loopback.
  expect(process.env.NODE_OPTIONS).toContain('offline.cjs');
});
