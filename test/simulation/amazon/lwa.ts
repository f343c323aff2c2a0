import type { Invocation } from '../aws/instance.ts';
import type { Call } from '../aws/network.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import type { Link } from './accounts.ts';

interface RefreshToken {
  readonly link: Link;
  /** The calls that have presented it. */
  readonly uses: Call[];
  retiresAt: number;
}

interface NotedFault {
  readonly service: string;
  readonly invocation?: Invocation;
  readonly at: number;
}

const GRACE = 30 * SECOND;

/** Login with Amazon. Every refresh gives a new refresh token, and the used one works for a short grace. */
export class Lwa {
  #world: World;
  #codes = new Map<string, Link>();
  #refreshTokens = new Map<string, RefreshToken>();
  #accessTokens = new Map<string, { link: Link; expiresAt: number }>();
  #inGrace: RefreshToken[] = [];
  #faults: NotedFault[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  codeFor(link: Link): string {
    const code = `secret-code-${this.#world.dice.hex(12)}`;
    this.#codes.set(code, link);
    return code;
  }

  refreshTokenFor(link: Link): string {
    const token = `Atzr|${this.#world.dice.hex(16)}`;
    this.#refreshTokens.set(token, { link, uses: [], retiresAt: Infinity });
    return token;
  }

  linkOf(accessToken: string): Link | undefined {
    const token = this.#accessTokens.get(accessToken);
    return token && !token.link.isRevoked && this.#world.time.now < token.expiresAt ? token.link : undefined;
  }

  serve({ body }, call: Call) {
    if (call.fault === 'stray') return { status: 503, body: '<html>Unavailable</html>' };
    const form = new URLSearchParams(body);
    const code = form.get('code') ?? '';
    const link = code ? this.#codes.get(code) : this.#use(form.get('refresh_token') ?? '', call);
    this.#codes.delete(code);
    if (!link || link.isRevoked) return { status: 400, body: { error: 'invalid_grant' } };
    const { dice, time, options } = this.#world;
    const [access_token, refresh_token] = [`Atza|${dice.hex(16)}`, this.refreshTokenFor(link)];
    this.#accessTokens.set(access_token, { link, expiresAt: time.now + options.tokenLife });
    return { status: 200, body: { access_token, refresh_token, expires_in: options.tokenLife / SECOND } };
  }

  /**
   * Once a refresh's answer is lost, only a second refresh within the grace saves the grant, and no backend can
   * make one while further faults stop it. So for such a token, the grace starts anew after each further fault.
   */
  noteFault(service: string, invocation?: Invocation): void {
    if (!['kill', 'dynamodb', 'sqs', 'secrets', 'lwa'].includes(service)) return;
    const { now } = this.#world.time;
    const fault = { service, invocation, at: now };
    this.#faults.push(fault);
    this.#inGrace = this.#inGrace.filter(({ retiresAt }) => retiresAt > now);
    for (const token of this.#inGrace) renewGrace(token, fault);
  }

  #use(text: string, call: Call): Link | undefined {
    const { time, history } = this.#world;
    const token = this.#refreshTokens.get(text);
    if (!token || token.link.isRevoked) return undefined;
    const { link, uses } = token;
    if (time.now >= token.retiresAt) {
      history.note(link.userId, `LWA refuses a retired refresh token of ${link.name}`);
      return undefined;
    }
    history.note(link.userId, `LWA refreshes ${link.name}`);
    history.count('refreshes');
    if (uses.some((other) => overlap(other, call)))
      history.breach('one refresh at a time', link.userId, `two processes refresh ${link.name} at once`);
    if (uses.push(call) > 1) return link;
    token.retiresAt = time.now + GRACE;
    this.#inGrace.push(token);
    // The faults that stop the second refresh may have come while the first was still on its way.
    if (call.fault === 'late')
      for (const fault of this.#faults.filter(({ at }) => at > call.leftAt)) renewGrace(token, fault);
    return link;
  }
}

function renewGrace(token: RefreshToken, { service, invocation, at }: NotedFault): void {
  const isTheLossItself = service === 'kill' && invocation === token.uses[0].invocation;
  if (!isTheLossItself && token.uses.every(isLost))
    token.retiresAt = Math.max(token.retiresAt, at + 3 * MINUTE);
}

/** Whether the new tokens are nowhere: they never arrived, or their holder died or had no store that worked. */
function isLost({ isAnswered, invocation: { ending, troubled } }: Call): boolean {
  return !isAnswered || ending === 'killed' || (troubled.has('dynamodb') && troubled.has('sqs'));
}

function overlap(a: Call, b: Call): boolean {
  const [first, second] = a.leftAt <= b.leftAt ? [a, b] : [b, a];
  return second.leftAt < (first.endedAt ?? (first.invocation.ending ? 0 : Infinity));
}
