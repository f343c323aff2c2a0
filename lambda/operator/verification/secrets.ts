import { type Finding, fail, pass, sentence } from '../../../protocol/finding.ts';
import { isObject, tryParseJson } from '../../../protocol/json.ts';
import { webhookKey } from '../../../protocol/maker/webhook-key.ts';
import { SHORTEST_KEY } from '../../grants/key-ring.ts';
import type { ClientCredentials } from '../../identity/client-auth.ts';
import { byDeadline, type Clock } from '../../platform/clock.ts';
import type { Secrets } from '../../platform/secrets.ts';

/** What the construct fills a new pair with. */
const PLACEHOLDER = 'not-set';
const NO_PAIR = 'must hold {"clientId": "…", "clientSecret": "…"}';

const isFilled = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

/** The client id and secret in a secret's text, if it has both and has been filled. */
export function pairIn(text: string): Required<ClientCredentials> | undefined {
  const json = tryParseJson(text);
  const { clientId, clientSecret } = isObject(json) ? json : {};
  if (!isFilled(clientId) || !isFilled(clientSecret) || clientId === PLACEHOLDER) return undefined;
  return { clientId: clientId.trim(), clientSecret: clientSecret.trim() };
}

/** What is wrong with each kind of secret. No fault quotes any part of one, not even a member's name. */
const FAULTS = {
  pair(text) {
    if (pairIn(text)) return undefined;
    return text.includes(`"${PLACEHOLDER}"`) ? 'has not been filled' : NO_PAIR;
  },
  // A public client has no secret.
  introspection(text) {
    const json = tryParseJson(text);
    const { clientId, clientSecret = '' } = isObject(json) ? json : {};
    return isFilled(clientId) && typeof clientSecret === 'string' ? undefined : NO_PAIR;
  },
  keyRing(text) {
    const ring = tryParseJson(text);
    const { current, ...keys } = isObject(ring) ? ring : {};
    if (!Object.hasOwn(keys, String(current))) return 'must be JSON whose "current" names one of its keys';
    const isSound = Object.values(keys).every((key) => typeof key === 'string' && key.length >= SHORTEST_KEY);
    return isSound ? undefined : `has a key of fewer than ${SHORTEST_KEY} characters`;
  },
  webhook: (text) => (webhookKey(text) ? undefined : 'must be base64, with or without whsec_ before it'),
  apiKey(text) {
    const json = tryParseJson(text);
    // Broken JSON would itself count as the key.
    const isSound = text.trim().startsWith('{') ? isObject(json) && isFilled(json.current) : isFilled(text);
    return isSound ? undefined : 'must be one key, or {"current": "…"}';
  },
} satisfies Record<string, (text: string) => string | undefined>;

/** A secret that a Lambda may use. It has no id in a deployment that lacks it. */
export type SecretInUse = readonly [kind: keyof typeof FAULTS, id: string | undefined];

interface Dependencies {
  readonly secrets: Secrets;
  readonly clock: Clock;
  readonly deadline: number;
}

/** Reads each secret, and judges its form. */
export function checkSecrets(inUse: readonly SecretInUse[], deps: Dependencies): Promise<Finding[]> {
  const { secrets, clock, deadline } = deps;
  return Promise.all(
    inUse.flatMap(([kind, id]) =>
      id === undefined
        ? []
        : byDeadline(clock, deadline, secrets.read(id)).then(
            (text) => {
              const fault = FAULTS[kind](text);
              return fault ? fail(`${id} ${fault}.`) : pass(`${id} is well formed.`);
            },
            (error: unknown) => fail(`${id} could not be read: ${sentence(error)}`),
          ),
    ),
  );
}
