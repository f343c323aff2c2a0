import { hash, randomBytes, randomUUID } from 'node:crypto';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { InvalidInput, parseInput } from '../../../protocol/invalid-input.ts';
import {
  type AppLink,
  type AppLinkCodes,
  type AppLinkResult,
  appLinkCodesSchema,
  appLinkRequestSchema,
} from '../../../protocol/maker/app-link.ts';
import type { Key } from '../../platform/aws/item.ts';
import type { Table } from '../../platform/aws/table.ts';
import { digest } from '../../platform/digest.ts';
import type { Telemetry } from '../../platform/telemetry.ts';
import { Problem, UNAVAILABLE } from '../problem.ts';
import { Amazon, type AmazonDependencies } from './amazon.ts';
import { enableSkill } from './enable-skill.ts';
import { type Outcome, type PendingLink, type Progress, pendingLinkKey, toWrite } from './pending-link.ts';
import { problemFor, Refusal } from './refusals.ts';

interface Dependencies extends AmazonDependencies {
  readonly table: Table;
  readonly telemetry: Telemetry;
}

/** Time to sign in to Amazon, and perhaps to the maker's login as well. */
const STATE_LIFETIME = 15 * MINUTE;
const TIME_FOR_AMAZON = 20 * SECOND;
/** Past the Lambda's timeout, so that a lease never ends under its holder. */
const LEASE = 26 * SECOND;
const WAIT_FOR_HOLDER = 5 * SECOND;
const LOOK_EVERY = 250;

const randomText = (): string => randomBytes(32).toString('base64url');

/**
 * The backend's half of a link that starts in the maker's own app.
 *
 * @see https://developer.amazon.com/docs/alexaplus/account-linking/your-app-to-alexa-step5.html
 */
export class AppLinks {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Stores a new `state` for the user, and gives the addresses of Amazon's consent pages. */
  async start(userId: string, body: unknown): Promise<AppLink> {
    const { table, clock } = this.#deps;
    const { redirectUri } = parseInput(appLinkRequestSchema, body);
    this.#requireListed('redirectUri', redirectUri);
    const [state, verifier, startedAt] = [randomText(), randomText(), clock.now()];
    const amazon = new Amazon(this.#deps, startedAt + TIME_FOR_AMAZON);
    const urls = await amazon.consentUrls(redirectUri, state, hash('sha256', verifier, 'base64url'));
    const write = toWrite({ startedAt, redirectUri, verifier });
    await table.update(pendingLinkKey(userId, state), () => write, { item: undefined });
    return { ...urls, state };
  }

  /**
   * Enables the skill. The first request claims the `state`. An identical one carries on its work, or gets its outcome.
   *
   * @throws InvalidInput if the `state` is unknown, expired or used. Problem if Amazon refuses.
   */
  async finish(userId: string, body: unknown): Promise<AppLinkResult> {
    const codes = parseInput(appLinkCodesSchema, body);
    if (codes.authCodeRedirectUri) this.#requireListed('authCodeRedirectUri', codes.authCodeRedirectUri);
    const key = pendingLinkKey(userId, codes.state);
    const receivedAt = this.#deps.clock.now();
    const link = await this.#take(key, codes, receivedAt);
    const outcome = link.outcome ?? (await this.#carryOut(key, link, codes, receivedAt));
    if ('refusal' in outcome) throw problemFor(outcome.refusal);
    if (!link.outcome) this.#deps.telemetry.info('Skill enabled from an app', { userId, ...outcome });
    return { enabled: true, region: outcome.region };
  }

  /** Gives the link with our lease on it, or with its outcome. */
  async #take(key: Key, codes: AppLinkCodes, receivedAt: number): Promise<PendingLink> {
    const { table, clock } = this.#deps;
    const { state, code, authCode, authCodeRedirectUri, authCodeVerifier } = codes;
    const request = digest(state, code, authCode, authCodeRedirectUri ?? '', authCodeVerifier ?? '');
    const lease = { holder: randomUUID(), until: receivedAt + LEASE };
    for (;;) {
      const item = await table.update<PendingLink>(key, (current) => {
        const link = requireUsable(current?.document, request, receivedAt);
        const isBusy = link.lease && clock.now() < link.lease.until;
        return link.outcome || isBusy ? undefined : toWrite({ ...link, request, lease });
      });
      if (item && (item.document.outcome || item.document.lease?.holder === lease.holder))
        return item.document;
      if (clock.now() >= receivedAt + WAIT_FOR_HOLDER) {
        throw new Problem(UNAVAILABLE, 'The same request is still under way. Send it again.');
      }
      await clock.sleep(LOOK_EVERY);
    }
  }

  async #carryOut(key: Key, link: PendingLink, codes: AppLinkCodes, receivedAt: number): Promise<Outcome> {
    let { progress } = link;
    const save = async (step: Progress): Promise<void> => {
      progress = { ...progress, ...step };
      await this.#write(key, link, { progress });
    };
    const amazon = new Amazon(this.#deps, receivedAt + TIME_FOR_AMAZON);
    const outcome = await enableSkill(amazon, link, codes, save).then(
      (region): Outcome => ({ region }),
      async (error: unknown): Promise<Outcome> => {
        if (error instanceof Refusal) return { refusal: error.kind };
        // If this fails too, the lease ends by itself.
        await this.#write(key, link, { progress, lease: undefined }).catch(() => undefined);
        throw error;
      },
    );
    await this.#write(key, link, { outcome, progress: undefined, lease: undefined });
    return outcome;
  }

  /** Writes only while the lease is ours, and never brings back the link of a user who was erased. */
  async #write(key: Key, { lease }: PendingLink, changes: Partial<PendingLink>): Promise<void> {
    await this.#deps.table.update<PendingLink>(key, (current) => {
      const link = requireKnown(current?.document);
      if (link.lease?.holder === lease?.holder) return toWrite({ ...link, ...changes });
      throw new Error('Another invocation has taken over this link');
    });
  }

  #requireListed(field: string, address: string): void {
    const { redirectUris } = this.#deps.settings;
    if (redirectUris === 'any') {
      if (!URL.canParse(address)) throw InvalidInput.at(field, 'must be a full address');
    } else if (!redirectUris.includes(address)) {
      throw InvalidInput.at(field, `must be one of appLinking.redirectUris: ${redirectUris.join(', ')}`);
    }
  }
}

function requireKnown(link: PendingLink | undefined): PendingLink {
  if (link) return link;
  throw InvalidInput.at('state', 'was not given to this user, or is long past. Start a new link.');
}

function requireUsable(found: PendingLink | undefined, request: string, now: number): PendingLink {
  const link = requireKnown(found);
  if (link.request === undefined && now - link.startedAt > STATE_LIFETIME) {
    throw InvalidInput.at('state', 'has expired, 15 minutes after it was given. Start a new link.');
  }
  if ((link.request ?? request) !== request) {
    throw InvalidInput.at('state', 'has been used, with other codes. Start a new link.');
  }
  return link;
}
