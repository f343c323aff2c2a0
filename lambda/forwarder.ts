import { systemClock } from './platform/clock.ts';
import type { DirectiveLambda } from './wiring/directive.ts';
import { wireForwarder } from './wiring/forwarder.ts';

export const handler: DirectiveLambda = wireForwarder({
  env: process.env,
  clock: systemClock,
  write: (line) => process.stdout.write(`${line}\n`),
});
