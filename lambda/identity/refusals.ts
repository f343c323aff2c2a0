import { AlexaError } from '../../protocol/alexa/errors.ts';
import type { RefusalVerdict } from './login-server.ts';
import { InconclusiveCheck, type Refused } from './verdict.ts';

/** The error that tells Alexa that the token is bad. As the answer to a directive, it unlinks the customer. */
export function credentialError({ ground }: Refused): AlexaError {
  return ground === 'expired'
    ? new AlexaError('EXPIRED_AUTHORIZATION_CREDENTIAL', 'The access token has expired')
    : new AlexaError('INVALID_AUTHORIZATION_CREDENTIAL', 'The access token is not valid');
}

const IF_ALL_ARE_REFUSED: Readonly<Record<Refused['ground'], string>> = {
  expired: "check the login server's clock, and that its expires_in matches the tokens' exp",
  'bad-signature': 'check that the login server signs with the keys that it publishes',
  inactive:
    "check the server's token store, that its host name is the one in the tokens and our client is in their audience (Keycloak), and that the skill asks for the openid scope (Cognito)",
};

const WHY_NOT_BELIEVED = {
  'awaiting-repeat': 'which counts only if it happens again 30 s later',
  'not-seen-sound': 'but the server was not seen to accept another like it at that moment',
  'one-of-many': 'but so were many others',
} as const;

/** The outcome for a refusal that is not believed. Its message says why not, and what the maker should check. */
export function unbelievedRefusal(
  ground: Refused['ground'],
  verdict: Exclude<RefusalVerdict, 'believed'>,
): InconclusiveCheck {
  return new InconclusiveCheck(
    verdict === 'one-of-many' ? 'many-refusals' : 'unconfirmed-refusal',
    `The token was refused (${ground}), ${WHY_NOT_BELIEVED[verdict]}. If all are refused, ${IF_ALL_ARE_REFUSED[ground]}`,
  );
}
