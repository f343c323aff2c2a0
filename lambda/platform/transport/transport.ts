import type { Readable } from 'node:stream';
import { SECOND } from '../../../protocol/durations.ts';

/**
 * How long one of a host's addresses is tried. Node gives up after 250 ms, which a distant host or a busy start exceeds,
 * and the next address is often IPv6, which a Lambda cannot reach.
 */
export const CONNECT_OPTIONS = { autoSelectFamilyAttemptTimeout: 1.5 * SECOND } as const;

export type HttpHeaders = Readonly<Record<string, string | string[] | undefined>>;

export interface Outgoing {
  readonly method: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  /** Ends the exchange. A request that is still connecting then never leaves. */
  readonly signal: AbortSignal;
}

export interface Incoming {
  readonly statusCode: number;
  readonly headers: HttpHeaders;
  readonly body: Readable;
}

/** Carries the requests of an `HttpClient`, over connections that it keeps. */
export interface Transport {
  request(url: URL, outgoing: Outgoing): Promise<Incoming>;
  close(): Promise<void>;
}

/** Starts the handshakes that requests are about to need, unless there are connections, and sends nothing. */
export type OpenAhead = (url: string, connections?: number) => void;

/** Loads a transport with its first request. */
export function onDemand(load: () => Promise<Transport>): Transport {
  let loaded: Promise<Transport> | undefined;
  return {
    async request(url, outgoing) {
      loaded ??= load();
      return (await loaded).request(url, outgoing);
    },
    close: async () => (await loaded)?.close(),
  };
}
