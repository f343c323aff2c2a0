export type Status = 'pass' | 'fail' | 'warn' | 'unknown';

export interface Finding {
  readonly status: Status;
  /** What was seen, in whole sentences. */
  readonly saw: string;
  /** An entry of `identityServers` that was seen to work, as source text. */
  readonly identityServer?: string;
}

const finding =
  (status: Status) =>
  (saw: string): Finding => ({ status, saw });

export const pass = finding('pass');
export const fail = finding('fail');
export const warn = finding('warn');
export const unknown = finding('unknown');
