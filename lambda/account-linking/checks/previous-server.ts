import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import type { Endpoint } from '../endpoint.ts';
import { describe } from '../exchange.ts';
import { type Refresh, succeeded } from '../link.ts';
import { inSeconds, TIME_LIMIT } from './response-time.ts';

/** Judges a refresh of a link that was made before a migration. */
export function judgePreviousServer(previous: Endpoint, refresh: Refresh): Finding {
  const request = `A refresh at ${previous.name} with the previous credentials`;
  if (succeeded(refresh)) {
    return refresh.took <= TIME_LIMIT && refresh.format === 'json'
      ? pass(`${request} worked.`)
      : warn(`${request} worked, but not in JSON within 4.5 s. It took ${inSeconds(refresh.took)}.`);
  }
  const saw = `${request} got ${describe(refresh)}.`;
  return refresh.status === 429 ? unknown(saw) : fail(saw);
}
