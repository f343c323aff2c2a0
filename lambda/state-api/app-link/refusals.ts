import { InvalidInput } from '../../../protocol/invalid-input.ts';
import { Problem } from '../problem.ts';

const AGAIN = 'start a new link.';
/**
 * The status for Amazon's refusal of the maker's setup. Passing on its 401 or 403 would seem to blame the caller's key.
 */
const conflict = (detail: string): Problem => new Problem(409, detail);

/** What the maker is told of each refusal. These names are stored, so none may change. */
const PROBLEMS = {
  code: () =>
    InvalidInput.at(
      'code',
      `was refused by Amazon. It works once, for 5 minutes, with the state that it came with. Send it as soon as it arrives, and ${AGAIN}`,
    ),
  authCode: () =>
    InvalidInput.at(
      'authCode',
      `could not be redeemed by Alexa. It must be unused, issued to Alexa's client for authCodeRedirectUri, and come with authCodeVerifier if it was requested with PKCE. Look at your token endpoint's log, and ${AGAIN}`,
    ),
  consent: () =>
    conflict(`The customer's consent has ended, as when they disable the skill. To ask them again, ${AGAIN}`),
  forbidden: () =>
    conflict(
      `Amazon does not let this customer enable the skill. Check that linking from your app is turned on for the skill. The development stage is only for its developers and testers, and the live stage needs a published skill. Then ${AGAIN}`,
    ),
  'not-found': () =>
    conflict(
      `Amazon finds no such skill for this customer. Check skillId and the stage, and that the skill is offered in their country. Then ${AGAIN}`,
    ),
  'linked-already': () =>
    conflict(
      `This Amazon account has linked the skill already, perhaps as another of your users. If this user is not linked, have the customer disable the skill in the Alexa app, and ${AGAIN}`,
    ),
  region: () =>
    conflict(
      "Amazon names none of Alexa's three regions for this customer. Have them link in the Alexa app instead.",
    ),
} as const;

export type RefusalKind = keyof typeof PROBLEMS;

/** Amazon has said no for good, and would say so again. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly kind: RefusalKind;

  constructor(kind: RefusalKind) {
    super(kind);
    this.kind = kind;
  }
}

const BY_STATUS: Readonly<Record<number, RefusalKind>> = {
  400: 'authCode',
  401: 'consent',
  404: 'not-found',
  409: 'linked-already',
};

export const refusalOf = (status: number): Refusal => new Refusal(BY_STATUS[status] ?? 'forbidden');

export const problemFor = (kind: RefusalKind): Error => PROBLEMS[kind]();
