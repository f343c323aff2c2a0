export const STATUSES = ['pass', 'fail', 'warn', 'unknown'] as const;
export type Status = (typeof STATUSES)[number];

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

/** One finding for several: the gravest status, and what was seen with that status. */
export function gravest(findings: readonly Finding[]): Finding {
  const status = (['fail', 'warn', 'unknown', 'pass'] as const).find((each) =>
    findings.some((found) => found.status === each),
  );
  if (!status) return unknown('There was nothing to check.');
  const seen = findings.filter((found) => found.status === status).map(({ saw }) => saw);
  return { status, saw: [...new Set(seen)].join(' ') };
}

/** An error's message, or any text, as one line with one full stop. */
export function sentence(cause: unknown): string {
  const text = cause instanceof Error ? cause.message || cause.name : String(cause);
  return `${text.replace(/\s+/g, ' ').replace(/[ .]+$/, '')}.`;
}
