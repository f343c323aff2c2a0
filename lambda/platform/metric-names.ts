export const METRIC_NAMESPACE = 'AlexaSmartHome';

/** Every metric has this dimension, whose value is the DEPLOYMENT_NAME setting. */
export const DEPLOYMENT_DIMENSION = 'service';

/**
 * Every metric with its unit. Those ending in `ByType` or `ByReason` have the dimension `type` or `reason` too, and
 * `ByLogin` has `server` and `client`.
 */
export const METRICS = {
  DirectiveLatency: 'Milliseconds',
  DirectiveErrorsByType: 'Count',
  /** For each discovery or command: 1 if it failed, or else 0. Amazon judges a skill's success by those requests. */
  RequestFailures: 'Count',
  /** Directives answered with INTERNAL_ERROR. */
  DirectiveFaults: 'Count',
  /** Directives answered with one of the two errors that unlink a customer. */
  CredentialErrors: 'Count',
  /** A forwarder got no answer from the home region. */
  ForwardingFailures: 'Count',
  /** A login server accepted a maker token. A cached acceptance is not counted again. */
  TokensAcceptedByLogin: 'Count',
  /** A maker token could be neither accepted nor refused. */
  IdentityDoubtsByReason: 'Count',
  /** A maker token was refused among so many others that the login server is not believed. */
  ManyRefusals: 'Count',
  GrantsAccepted: 'Count',
  AcceptGrantFailures: 'Count',
  LwaCredentialsRefused: 'Count',
  Refreshes: 'Count',
  /** LWA could not refresh a token, and did not say that the grant has ended. */
  RefreshFailures: 'Count',
  GrantsLost: 'Count',
  /** Of the grants lost, those that still worked and made room for a newer one. */
  GrantsEvicted: 'Count',
  GrantsSuspended: 'Count',
  GrantsRestored: 'Count',
  /** A user sends directives and has no working grant. */
  UsersWithoutGrant: 'Count',
  /** From a change being accepted to the gateway taking its report. Resends are left out. */
  ReportLatency: 'Milliseconds',
  /** The gateway took a report of no new change: a resync, a repeat, a probe or a share's first AddOrUpdateReport. */
  ReportsResent: 'Count',
  ReportsDeferred: 'Count',
  /** From the sweep: the age of the oldest deferred report. */
  OldestOwedAge: 'Milliseconds',
  ReportsDroppedByReason: 'Count',
  /** Of the reports dropped, those that nothing makes up for: malformed and expired ones. */
  ReportsLost: 'Count',
  /** The gateway says that the skill may not send events. */
  PermissionRefusals: 'Count',
  /** The queue refused a message, which now waits in the table. */
  MessagesParked: 'Count',
  /** The maker's backend refused a `linked` or `unlinked` notice for 6 hours. */
  NoticesGivenUp: 'Count',
  /** Pull discovery left out a device, or got no usable answer. */
  DiscoveryProblems: 'Count',
  /** A member of a shadow's `reported` does not fit `keys` or the device. */
  ShadowValuesDropped: 'Count',
  /** From each run of the link monitor that finishes, even if it is 0. */
  BrokenLinkRules: 'Count',
} as const;

export type MetricName = keyof typeof METRICS;
