import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { MINUTE, SECOND } from '../../protocol/durations.ts';
import { UNANSWERED_CURSOR } from '../devices/cursors.ts';
import { FRESH_FOR } from '../devices/journal.ts';
import { noteRefusedReport } from '../devices/last-failures.ts';
import type { ReportJob } from '../devices/report-jobs.ts';
import type { Grant } from '../grants/grant.ts';
import { RETRIED_FOR } from '../grants/suspensions.ts';
import type { EventMessage, Queued } from '../outbox/message.ts';
import { ServiceFailure } from '../platform/circuit-breaker.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { retryUntil } from '../platform/retry.ts';
import type { LogFields } from '../platform/telemetry.ts';
import type { GatewayAnswer } from './gateway.ts';
import { NotYet, RetryLater } from './retry-later.ts';
import type { Services } from './services.ts';

/** A queued message for one grant and one device. */
export type DeviceJob = Queued<ReportJob | EventMessage>;

/** The `reason` of the log line `Report dropped`. */
export type DropReason =
  'grant-ended' | 'suspended' | 'malformed' | 'superseded' | 'expired' | 'device-removed';

export interface Report {
  readonly message: AlexaMessage;
  readonly changeId: string;
  /** The sequence number of the state that the message shows. Absent if it shows none. */
  readonly sequence?: number;
  /** When the stack accepted the change, from which `ReportLatency` counts. Absent for a resend. */
  readonly acceptedAt?: number;
}

/** The gateway answered, and the fault is with this report or this grant. An outage is not noted on each device. */
const REFUSALS: readonly GatewayAnswer['verdict'][] = [
  'malformed',
  'customer-unknown',
  'not-permitted',
  'token-refused',
];
const GATEWAY_TIMEOUT = 3 * SECOND;
const MAX_RESENDS = 3;
const RESEND_PAUSE = SECOND;
/**
 * AcceptGrant arrives before Alexa has enabled the skill, so the gateway may call a new link disabled for this long.
 */
const ENABLING_TAKES_UP_TO = 5 * MINUTE;

/** Sends the reports of one queue message to one grant, and acts on what the gateway says. */
export class Delivery {
  /** The grant as last read. Once it has been replaced, erased or ended, it is `undefined` or has no tokens. */
  grant: Grant | undefined;
  /** An urgent report is tried even if the grant is suspended or the circuit breaker is open. */
  isUrgent: boolean;
  readonly job: DeviceJob;
  readonly #isProbe: boolean;
  /** No attempt to send starts after this time. */
  readonly deadline: number;
  readonly #deps: Services;
  /** Once a report has been stopped, none follows it. A later one shows a newer state, and would overtake it. */
  #hasStopped = false;

  constructor(deps: Services, job: DeviceJob, grant: Grant | undefined, deadline: number) {
    this.grant = grant;
    this.job = job;
    this.#isProbe = job.kind === 'device' && job.origin === 'probe' && grant?.suspension !== undefined;
    this.isUrgent = this.#isProbe || job.kind === 'event' || job.kind === 'answer';
    this.deadline = deadline;
    this.#deps = deps;
  }

  /**
   * Sends one report.
   *
   * @returns `malformed` if the gateway will never take it. `stopped` if the grant has ended or is suspended.
   * @throws If the report must be tried again.
   */
  async send(report: Report): Promise<'sent' | 'malformed' | 'stopped'> {
    const { suspensions, clock } = this.#deps;
    const { userId, grantId, queuedAt } = this.job;
    try {
      const isBarred = this.#hasStopped || (this.grant?.suspension && !this.isUrgent);
      const result = isBarred ? undefined : await this.#attempt(report);
      if (result) return result;
    } catch (error) {
      const isLasting = this.#getsOneTry || clock.now() - queuedAt > RETRIED_FOR;
      if (!(error instanceof ServiceFailure && isLasting)) throw error;
      this.grant = await suspensions.suspend({ userId, grantId }, 'KEEPS_FAILING');
    }
    this.#hasStopped = true;
    if (!this.grant?.suspension) return 'stopped';
    await suspensions.arrangeProbe(userId, this.grant.suspension);
    if (this.job.kind !== 'record') this.drop('suspended', { changeId: report.changeId });
    return 'stopped';
  }

  /** A probe gets one try, and so does a trigger for a grant that has been failing for hours. */
  get #getsOneTry(): boolean {
    const reason = this.grant?.suspension?.reason;
    return reason !== undefined && (this.#isProbe || reason === 'KEEPS_FAILING');
  }

  /** Gives `undefined` if the grant turns out to have ended, or is now suspended. */
  async #attempt(report: Report): Promise<'sent' | 'malformed' | undefined> {
    const { suspensions, breaker, clock, telemetry } = this.#deps;
    const { userId, grantId } = this.job;
    const { changeId, acceptedAt } = report;
    const answer = await this.#post(report);
    if (!answer || !this.grant) return undefined;
    const { region, linkedAt, suspension } = this.grant;
    const event = report.message.event.header.name;
    const refusal = `The gateway did not take the ${event}: ${answer.reason}`;
    if (REFUSALS.includes(answer.verdict))
      await noteRefusedReport(this.#deps, this.job, { at: clock.now(), name: event, type: answer.reason });
    switch (answer.verdict) {
      case 'accepted': {
        const ageMs = acceptedAt === undefined ? undefined : clock.now() - acceptedAt;
        const timing = ageMs === undefined ? { resend: true } : { ageMs };
        breaker.recordSuccess(region);
        telemetry.info('Report sent', { ...this.#context(), changeId, event, ...timing });
        if (ageMs === undefined) telemetry.metric('ReportsResent');
        else telemetry.metric('ReportLatency', Math.max(0, ageMs));
        // A failure to restore the grant is ignored, or this report would be sent twice. The next probe restores it.
        if (suspension) this.grant = await suspensions.restore({ userId, grantId }).catch(() => this.grant);
        return 'sent';
      }
      case 'malformed':
        this.drop('malformed', { changeId, event, gateway: answer.reason, description: answer.description });
        return 'malformed';
      case 'customer-unknown':
        if (clock.now() - linkedAt < ENABLING_TAKES_UP_TO)
          throw new ServiceFailure(region, 'failed', refusal);
        this.grant = await suspensions.suspend({ userId, grantId }, answer.reason);
        return undefined;
      case 'not-permitted':
        telemetry.metric('PermissionRefusals');
    }
    throw breaker.recordFailure(region, userId, refusal);
  }

  /** Logs and counts a report that will not be sent. */
  drop(reason: DropReason, fields: LogFields = {}): void {
    const { telemetry } = this.#deps;
    telemetry[reason === 'malformed' ? 'error' : 'info']('Report dropped', {
      ...this.#context(),
      reason,
      ...fields,
    });
    telemetry.metric('ReportsDroppedByReason', 1, { reason });
    if (reason === 'malformed' || reason === 'expired') telemetry.metric('ReportsLost');
  }

  /**
   * Calls the gateway. After a 401 it refreshes once, and it resends a fresh report to a busy gateway a few times.
   * Gives `undefined` if the grant has ended.
   *
   * @see https://developer.amazon.com/docs/alexaplus/smarthome/send-events.html
   */
  async #post({ message, sequence }: Report): Promise<GatewayAnswer | undefined> {
    const { gateway, jobs, accessTokens, breaker, clock } = this.#deps;
    const { userId, queuedAt } = this.job;
    const { deadline, isUrgent } = this;
    // A probe refreshes first, as only LWA can say that a grant has ended.
    let force = this.#isProbe && this.grant?.suspension !== undefined;
    let mayRefresh = !force;
    const maxResends = this.#getsOneTry || clock.now() - queuedAt > FRESH_FOR ? 0 : MAX_RESENDS;
    if (this.grant?.tokens && !isUrgent) breaker.requireUp(this.grant.region);
    for (let resends = 0; ; ) {
      if (clock.now() >= deadline) throw new RetryLater('The invocation is out of time');
      const access =
        this.grant && (await accessTokens.get(userId, this.grant, { deadline, force, isUrgent }));
      this.grant = access?.grant;
      if (!access) return undefined;
      const { region } = access.grant;
      const answer = await gateway.post(region, access.token, message, clock.now() + GATEWAY_TIMEOUT);
      // A report that lands late would overwrite newer ones, so the device's state is sent again afterwards.
      if (answer.mayLand && sequence !== undefined)
        await Promise.all([
          this.#noteUnanswered(message),
          jobs.repeatLater(this.job, access.grant, sequence),
        ]);
      force = answer.verdict === 'token-refused' && mayRefresh;
      const mayResend = (): boolean =>
        resends++ < maxResends && breaker.recordFailure(region, userId, answer.reason).kind !== 'down';
      if (force) mayRefresh = false;
      else if (answer.verdict === 'busy' && mayResend())
        await clock.sleep(RESEND_PAUSE * (1.05 + Math.random() / 5));
      else return answer;
    }
  }

  /**
   * An AddOrUpdateReport that lands late undoes a DeleteReport until that is repeated. This note keeps the endpoint id
   * reserved and puts off an erasure. If it cannot be stored, no DeleteReport may go until the call has landed.
   */
  async #noteUnanswered({ event }: AlexaMessage): Promise<void> {
    if (event.header.name !== 'AddOrUpdateReport') return;
    const { devices, clock } = this.#deps;
    const note = (): Promise<boolean> => devices.advanceCursor(this.job, UNANSWERED_CURSOR, clock.now());
    await retryUntil(clock, this.deadline, note).catch(() =>
      Promise.reject(new NotYet(clock.now() + CALLS_LAND_WITHIN)),
    );
  }

  #context(): LogFields {
    const { userId, grantId, deviceId, changeId } = this.job;
    return { userId, grantId, deviceId, changeId };
  }
}
