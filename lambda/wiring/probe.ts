import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { Callers } from '../directives/caller.ts';
import { Discover, type ListDevices } from '../directives/discover.ts';
import { Dispatcher } from '../directives/dispatcher.ts';
import type { Arrival } from '../directives/forwarding/arrival.ts';
import { Identity } from '../identity/identity.ts';
import { Telemetry } from '../platform/telemetry.ts';
import type { Host } from './host.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';

type Parts = Platform & ConstructorParameters<typeof Callers>[0] & { readonly list: ListDevices };

class LogOnly extends Telemetry {
  override metric(): void {}
}

/**
 * Answers a discovery of the link monitor or `verify` with the code that answers Alexa's, but with no metric and no write.
 *
 * Each probe gets an `Identity` of its own. So its token never counts for or against a customer's refusal, and
 * no cached acceptance hides that it has ended.
 */
export function answerProbe(
  arrival: Arrival,
  parts: Omit<Parts, 'missingGrants'>,
  settings: Settings<'directive'>,
  host: Host,
): Promise<AlexaMessage> {
  const own = { ...parts, telemetry: new LogOnly(`${settings.DEPLOYMENT_NAME} link monitor`, host.write) };
  const identity = new Identity({ ...settings.IDENTITY, neverUnlink: true }, own);
  // A test account has no grant, and must not be listed for a backfill.
  const callers = new Callers({ ...own, identity, missingGrants: { check: () => undefined } });
  return new Dispatcher({ ...own, handlers: [new Discover({ ...own, callers })] }).answer(arrival);
}
