import type { Invocation } from '../aws/instance.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import type { Account, Link } from './accounts.ts';
import { View } from './view.ts';

const bearer = (token: string) => ({ type: 'BearerToken', token });

/** Alexa's side of every directive and skill event. */
export class Alexa {
  #world: World;

  constructor(world: World) {
    this.#world = world;
  }

  /** Links the account, in place of any link that it has. A customer whose link fails tries again. */
  async link(account: Account, userId: string, revokesEarlier: boolean): Promise<void> {
    const { lwa, history, time, dice } = this.#world;
    const earlier = account.links.filter(({ isRevoked }) => !isRevoked);
    // Where the login server gives out the same token again, the backend can see that the link is a repeat.
    const same = account.link?.userId === userId && dice.chance(0.4) ? account.link.makerToken : undefined;
    if (account.links.at(-1)?.userId !== userId) account.view = new View();
    if (revokesEarlier) {
      for (const each of earlier) each.isRevoked = true;
      // With no grant to tell it and the user erased, nobody could take these away.
      for (const device of this.#world.devices)
        if (device.userId === userId ? device.isErased : this.#world.households.lostByErasure(userId, device))
          for (const id of account.view.idsOf(device)) account.view.devices.delete(id);
    }
    for (;;) {
      const link = this.newLink(account, userId, same);
      const { name, makerToken } = link;
      account.link = link;
      history.note(
        userId,
        `${name} links${revokesEarlier && earlier.length ? ', which revokes the earlier tokens' : ''}`,
      );
      const told = this.#tellOfLink(link, earlier);
      const grant = { type: 'OAuth2.AuthorizationCode', code: lwa.codeFor(link) };
      const { answer } = await this.#send(link, userId, 'Alexa.Authorization.AcceptGrant', {
        grant,
        grantee: bearer(makerToken),
      });
      if (answer?.event.header.name === 'AcceptGrant.Response') {
        link.isGranted = true;
        void told();
        break;
      }
      history.note(userId, `${name} fails to link`);
      link.isRevoked = true;
      await time.sleep(dice.between(10, 30) * SECOND);
    }
    history.count('links');
    this.#world.households.countLink(userId);
    while (!(await this.discover(account))) await time.sleep(5 * SECOND);
  }

  newLink(account: Account, userId: string, makerToken = this.#world.login.signIn(userId)): Link {
    const name = `${account.name}#${account.links.length + 1}`;
    const hadWorkingTwin = account.links.some(({ isRevoked }) => !isRevoked);
    account.links.push({
      name,
      account,
      userId,
      makerToken,
      hadWorkingTwin,
      isRevoked: false,
      reported: new Map(),
    });
    return account.links.at(-1);
  }

  disable(account: Account): void {
    const { history, options } = this.#world;
    const { link } = account;
    if (!link) return;
    history.note(link.userId, `${account.name} disables the skill`);
    for (const each of account.links) each.isRevoked = true;
    account.link = undefined;
    account.view = new View();
    if (options.hasSkillEvents) void this.#skillEvent(link, 'SkillDisabled', {}, this.#world.time.now);
  }

  /** Resolves to whether Alexa got the list. */
  async discover(account: Account): Promise<boolean> {
    const { link, view } = account;
    if (!link) return true;
    const askedAt = this.#world.time.now;
    const invocation = await this.#send(link, link.userId, 'Alexa.Discovery.Discover', {
      scope: bearer(link.makerToken),
    });
    const { endpoints } = invocation.answer?.event.payload ?? {};
    this.#world.history.note(
      link.userId,
      `${link.name} discovers ${endpoints?.map(({ friendlyName }) => friendlyName) ?? 'in vain'}`,
    );
    if (!endpoints) return false;
    if (account.link === link) this.#world.endpoints.judgeMessage(link, invocation.answer, invocation);
    view.takeDiscovery(endpoints, askedAt, this.#world.time.now);
    for (const { endpointId } of endpoints) void this.learnState(account, endpointId);
    return true;
  }

  /** Alexa asks for the state of a device that is new to it, until it has that. From then on it relies on reports. */
  async learnState(account: Account, endpointId: string): Promise<void> {
    const { view } = account;
    for (let tries = 0; tries < 30 && view === account.view; tries++) {
      if (view.devices.get(endpointId)?.values.size !== 0) return;
      await this.askForState(account, endpointId);
      await this.#world.time.sleep(30 * SECOND);
    }
  }

  askForState(account: Account, endpointId: string): Promise<void> {
    return this.say(account, endpointId, 'Alexa.ReportState');
  }

  async say({ link, view }: Account, endpointId: string, directive: string, payload = {}): Promise<void> {
    if (!link) return;
    const { time, history, endpoints } = this.#world;
    const about = endpoints.aboutOf(link.userId, endpointId);
    const askedAt = time.now;
    const isCommand = directive !== 'Alexa.ReportState';
    const what = directive.split('.').at(-1);
    if (isCommand) history.note(about, `${link.name} says ${what}`);
    const invocation = await this.#send(link, about, directive, payload, endpointId);
    const { event, context } = invocation.answer ?? {};
    const values = context?.properties.map(({ value }) => value).filter((value) => !value.value);
    history.note(
      about,
      `${link.name}'s ${what} gets ${event?.payload.type ?? event?.header.name ?? 'no answer'} ${values ?? ''}`,
    );
    if (event) this.#world.completion.judgeAnswer(invocation.answer);
    if (context) view.takeAnswer(endpointId, context.properties, askedAt, isCommand ? invocation : undefined);
  }

  async #send(
    link: Link,
    about: string,
    directive: string,
    payload: object,
    endpointId?: string,
  ): Promise<Invocation> {
    const { lambdas, dice, history, login, access, time } = this.#world;
    const at = time.now;
    const dot = directive.lastIndexOf('.');
    const token = link.makerToken;
    const wasGood = login.isGood(token);
    const header = {
      namespace: directive.slice(0, dot),
      name: directive.slice(dot + 1),
      payloadVersion: '3',
      messageId: dice.hex(16),
      correlationToken: dice.hex(16),
    };
    const endpoint = endpointId && { endpointId, scope: bearer(token) };
    const invocation = await lambdas.invoke(
      'directive',
      { directive: { header, endpoint, payload } },
      about,
      link.account.region,
    );
    if (endpointId) access.noteDirective(invocation, { asked: { userId: link.userId, at } });
    if (invocation.answer) access.judgeMessage(link.userId, invocation.answer, at);
    if (wasGood && /_AUTHORIZATION_CREDENTIAL/.test(invocation.answer?.event.payload.type))
      history.breach('no credential error for a good token', link.userId, `${link.name} was unlinked`);
    if (invocation.ending === 'timed out' || invocation.ending === 'threw')
      history.breach('every directive is answered', about, `${header.name} ${invocation.ending}`);
    return invocation;
  }

  /** Gives the function that sends the account-linked event, with the time of now. */
  #tellOfLink(link: Link, earlier: readonly Link[]) {
    const { time, options } = this.#world;
    const linkedAt = time.now;
    const accessToken = link.makerToken;
    // With the token and the second of an earlier link, the event equals that link's, and says nothing of this one.
    link.eventSecond = Math.floor(linkedAt / SECOND);
    link.hasRepeatedEvent = earlier.some(
      (each) => each.makerToken === accessToken && each.eventSecond === link.eventSecond,
    );
    return async () => {
      if (!options.hasSkillEvents) return;
      link.isBound = await this.#skillEvent(link, 'SkillAccountLinked', { accessToken }, linkedAt);
      for (const each of earlier)
        if (link.isBound && each.isBound && !each.hasRepeatedEvent && each.userId !== link.userId)
          each.leftAt ??= time.now;
    };
  }

  /** Sends it at any time within a minute, and again while it fails. Resolves to whether it was acknowledged. */
  async #skillEvent(
    { account, userId, name }: Link,
    type: string,
    body: object,
    at: number,
  ): Promise<boolean> {
    const { lambdas, time, dice, history, settings } = this.#world;
    const timestamp = new Date(at).toISOString().replace(/\.\d+/, '');
    const event = {
      version: '1.0',
      context: {
        System: { application: { applicationId: settings.SKILL_ID }, user: { userId: account.name } },
      },
      request: {
        type: `AlexaSkillEvent.${type}`,
        requestId: dice.hex(8),
        timestamp,
        eventCreationTime: timestamp,
        body,
      },
    };
    for (let tries = 0; tries < 10; tries++) {
      await time.sleep(dice.between(0, dice.chance(0.7) ? SECOND : MINUTE));
      const { ending } = await lambdas.invoke('directive', event, userId, account.region);
      history.note(userId, `${type} of ${name} is ${ending === 'answered' ? '' : 'not '}acknowledged`);
      if (ending === 'answered') return true;
      await time.sleep(10 * SECOND);
    }
    return false;
  }
}
