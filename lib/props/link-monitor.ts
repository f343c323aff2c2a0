/** Keeps test accounts linked as Alexa would, and alarms if your login breaks a rule. See docs/link-monitor.md. */
export interface LinkMonitorOptions {
  /** From 1 to 10 accounts. Link each with `alexa-smart-home monitor link`. */
  readonly accounts: readonly LinkMonitorAccount[];
}

/** A test account at your login. */
export interface LinkMonitorAccount {
  /** What the commands and the log call it: up to 32 letters, digits, hyphens and underscores. */
  readonly name: string;

  /** The Access Token URI. As with Alexa, a link goes on refreshing at the address with which it was made. */
  readonly tokenUrl: string;

  /**
   * Leaves the link unused for this many days between refreshes, to find expiry through inactivity. A longer rest
   * than a year ends just before the year does, because Amazon lets a server end the link then.
   *
   * @default - the link is in daily use
   */
  readonly restDays?: number;

  /**
   * Also runs the checks that can revoke the link: a rotated refresh token used again, and a wrong client secret.
   *
   * @default false
   */
  readonly mayRevoke?: boolean;

  /**
   * The link is at a server or client from before a migration, so a failed refresh breaks `previous-server`.
   *
   * @default - true once `tokenUrl` differs from the address with which the link was made
   */
  readonly previous?: boolean;
}
