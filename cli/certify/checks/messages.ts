import { isSuccess } from '../../../lambda/platform/http.ts';
import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import { dig } from '../../../simulator/dig.ts';
import type { Evidence } from '../examine.ts';

// The checks on messages other than real commands.

const got = ({ status }: { status?: number } = {}): string => `got ${status ?? 'no answer'}`;

export function signature({ forgeries }: Evidence): Finding {
  if (forgeries.length === 0) return unknown('The webhook took no message with a good signature either.');
  const saw = forgeries.map((each) => `A ${each.forgery} signature ${got(each)}.`).join(' ');
  if (forgeries.some(({ status = 0, response }) => isSuccess(status) && !dig(response, 'error')))
    return fail(saw);
  const isClear = forgeries.every(({ status = 0 }) => status >= 400 && status < 500);
  return isClear ? pass(saw) : warn(`${saw} Only a 4xx shows that the message was not acted on.`);
}

export function unknownType({ unknownType: answer }: Evidence): Finding {
  return (isSuccess(answer?.status ?? 0) ? pass : fail)(`A message of an unknown type ${got(answer)}.`);
}

export function notices({ notices: calls }: Evidence): Finding {
  const refused = calls.filter((call) => !isSuccess(call?.status ?? 0));
  if (refused.length === 0) return pass(`The notice "linked" ${got(calls[0])}.`);
  const [repeated] = refused
    .map((call) => call ?? {})
    .filter(({ status = 500 }: { status?: number }) => status >= 500 || status === 429);
  return repeated
    ? fail(`The notice "linked" ${got(repeated)}.`)
    : warn(`The notice "linked" ${got(refused[0])}, and is not sent again.`);
}
