import type { AnswerToAlexa } from '../../lambda/wiring/directive.ts';
import { isCredentialError } from '../../protocol/alexa/errors.ts';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { LOCAL_SKILL_ID } from '../local-settings.ts';
import type { Account, Accounts } from './accounts.ts';
import { acceptGrant, discover, type EndpointDirective, toEndpoint, tokenIn } from './directives.ts';
import type { SimulatedLwa } from './lwa.ts';
import { accountLinked, skillDisabled } from './skill-events.ts';

type Invoke = (event: unknown, region: AlexaRegion) => Promise<AnswerToAlexa>;

/** The side of Alexa that customers talk to: it links accounts, sends directives and believes the answers. */
export class SimulatedAlexa {
  readonly accounts: Accounts;
  /** The skill that its skill events name. */
  skillId = LOCAL_SKILL_ID;
  readonly #unacknowledged: { readonly event: unknown; readonly region: AlexaRegion }[] = [];
  readonly #lwa: SimulatedLwa;
  readonly #invoke: Invoke;

  constructor(accounts: Accounts, lwa: SimulatedLwa, invoke: Invoke) {
    this.accounts = accounts;
    this.#lwa = lwa;
    this.#invoke = invoke;
  }

  /**
   * A new Amazon account enables the skill. `account` is absent if the link failed.
   *
   * @param options.linkedEvent Sends the account-linked event too, before or after AcceptGrant.
   */
  async link(
    makerToken: string,
    region: AlexaRegion = 'NA',
    { linkedEvent }: { readonly linkedEvent?: 'before' | 'after' } = {},
  ): Promise<{ account?: Account; answer: AlexaMessage }> {
    const account = this.accounts.add(region, makerToken);
    if (linkedEvent === 'before') await this.#publish(accountLinked(this.skillId, account), region);
    const answer = await this.#direct(account, acceptGrant(makerToken, this.#lwa.issueCode(account)));
    if (answer.event.header.name !== 'AcceptGrant.Response') {
      this.accounts.remove(account);
      return { answer };
    }
    if (linkedEvent === 'after') await this.#publish(accountLinked(this.skillId, account), region);
    return { account, answer };
  }

  discover(account: Account): Promise<AlexaMessage> {
    return this.#direct(account, discover(account.makerToken));
  }

  send(account: Account, directive: EndpointDirective): Promise<AlexaMessage> {
    return this.#direct(account, toEndpoint(account.makerToken, directive));
  }

  askForState(account: Account, endpointId: string): Promise<AlexaMessage> {
    return this.send(account, { endpointId, namespace: 'Alexa', name: 'ReportState' });
  }

  /** What Alexa does after a link: it discovers the devices, and asks each for its state. */
  async discoverWithState(account: Account): Promise<void> {
    await this.discover(account);
    for (const endpointId of account.view.devices.keys()) await this.askForState(account, endpointId);
  }

  /** Takes effect at once. With `disabledEvent`, it resolves when that event has been sent. */
  async disableSkill(account: Account, { disabledEvent = false } = {}): Promise<void> {
    this.accounts.change(account, { skill: 'disabled' });
    this.#lwa.revoke(account);
    if (disabledEvent) await this.#publish(skillDisabled(this.skillId, account), account.region);
  }

  /** Sends again the skill events on which the Lambda failed, as Amazon does for an hour. */
  async redeliver(): Promise<void> {
    for (const { event, region } of this.#unacknowledged.splice(0)) await this.#publish(event, region);
  }

  /** Sends any directive or skill event. If an account has its token, the answer updates that account's view. */
  async deliver(
    event: unknown,
    region: AlexaRegion,
    account = this.accounts.find(({ makerToken }) => makerToken === tokenIn(event)),
  ): Promise<AnswerToAlexa> {
    const answer = await this.#invoke(event, region);
    if (!('event' in answer)) return answer;
    account?.view.receive(answer);
    if (account && isCredentialError(String(answer.event.payload.type)))
      this.accounts.change(account, { skill: 'unlinked' });
    return answer;
  }

  async #direct(account: Account, directive: unknown): Promise<AlexaMessage> {
    return (await this.deliver(directive, account.region, account)) as AlexaMessage;
  }

  async #publish(event: unknown, region: AlexaRegion): Promise<void> {
    await this.#invoke(event, region).catch(() => this.#unacknowledged.push({ event, region }));
  }
}
