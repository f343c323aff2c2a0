import type { ConnectAws } from '../platform/aws/connect.ts';
import { type Clock, systemClock } from '../platform/clock.ts';
import type { Environment } from '../platform/environment.ts';
import { HttpClient } from '../platform/http.ts';
import type { WriteLine } from '../platform/telemetry.ts';
import { NodeTransport } from '../platform/transport/node.ts';
import type { OpenAhead, Transport } from '../platform/transport/transport.ts';

// Wiring: each Lambda's settings, and how its parts are put together.
//
// Invariant: a handler gets its environment, clock, network and log from its `Host` alone, so Lambda, the local runner
// and the simulation run the same code. Nothing in this folder writes to a table or the queue itself.

/** All that a handler takes from where it runs. */
export interface Host {
  readonly env: Environment;
  readonly clock: Clock;
  /** For every call but those to AWS. */
  readonly http: HttpClient;
  /** Opens connections for `http`. A host with no sockets leaves it out. */
  readonly openAhead?: OpenAhead;
  /**
   * For Login with Amazon and the event gateway.
   *
   * @default http
   */
  readonly amazonHttp?: HttpClient;
  readonly write: WriteLine;
  /**
   * Gives the clients of AWS services.
   *
   * @default the SDK's own clients
   */
  readonly aws?: ConnectAws;
}

export function lambdaHost(toAmazon?: Transport): Host {
  const transport = new NodeTransport(systemClock);
  return {
    env: process.env,
    clock: systemClock,
    http: new HttpClient(systemClock, transport),
    openAhead: (url) => transport.openAhead(url),
    amazonHttp: toAmazon && new HttpClient(systemClock, toAmazon),
    write: (line) => process.stdout.write(`${line}\n`),
  };
}
