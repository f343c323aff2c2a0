import { type Deployment, LambdaProcess } from './lambda-process.ts';
import type { Addresses, World } from './world.ts';

/** What Alexa calls. */
export type Endpoint = Pick<LambdaProcess, 'first' | 'invoke' | 'stop'>;

/** Starts a backend, with the event that it answers first. */
export type Contender = (firstEvent: object) => Endpoint;

export const alone =
  (deployment: Deployment): Contender =>
  (firstEvent) =>
    new LambdaProcess(deployment, firstEvent);

/** Our directive Lambda and the baseline, in the same place. */
export function sideBySide(world: World, addresses: Addresses): Record<'ours' | 'baseline', Contender> {
  return { ours: alone(world.ours('directive', addresses)), baseline: alone(world.baseline(addresses)) };
}
