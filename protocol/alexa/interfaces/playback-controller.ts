import * as z from 'zod/mini';
import { defineInterface, type Handler } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { listOf } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

/** Each operation, with the state that it is sure to leave a player in. */
const OPERATIONS = {
  Play: 'PLAYING',
  Pause: 'PAUSED',
  Stop: 'STOPPED',
  StartOver: undefined,
  Previous: undefined,
  Next: undefined,
  Rewind: undefined,
  FastForward: undefined,
};
type Operation = keyof typeof OPERATIONS;
const NAMES = Object.keys(OPERATIONS) as Operation[];
/** A device may declare these too, though neither is a directive of its own. */
const ONLY_DECLARED = ['Resume', 'Skip'] as const;

/** @see https://developer.amazon.com/docs/device-apis/alexa-playbackcontroller.html */
export const playbackController = defineInterface({
  namespace: 'Alexa.PlaybackController',
  discovery: () => ({
    supportedOperations: z._default(listOf(oneOfOrNewer([...NAMES, ...ONLY_DECLARED])), NAMES),
  }),
  directives: () =>
    Object.fromEntries(NAMES.map((name) => [name, {}])) as Record<Operation, Record<never, never>>,
  desires: Object.fromEntries(
    Object.entries(OPERATIONS).map(([name, state]) => [name, operation(name, state)]),
  ),
});

function operation(name: string, state: string | undefined): Handler<{ supportedOperations: string[] }> {
  return ({ capability }) => {
    if (capability.supportedOperations.includes(name)) return state ? { playbackState: { state } } : {};
    throw new AlexaError('INVALID_DIRECTIVE', `${name} is not among the device's supportedOperations.`);
  };
}
