import { systemClock } from '../../lambda/platform/clock.ts';
import { HttpClient, isSuccess } from '../../lambda/platform/http.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { UsageError } from '../usage-error.ts';
import { INVOKE_TIMEOUT, type Route } from './route.ts';

const MAX_ANSWER_BYTES = 6 * 1024 * 1024;
const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];

export function runnerRoute(address: string): Route {
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  // The runner listens only on loopback, so any other host is a typo that would send tokens to another machine.
  if (url?.protocol !== 'http:' || !LOOPBACK.includes(url.hostname))
    throw new UsageError('--url takes the address of the local runner, such as http://127.0.0.1:4300');
  const http = new HttpClient(systemClock);
  return {
    name: url.origin,
    close: () => http.close(),
    async send(request) {
      const { status, body } = await http
        .send({
          url: `${url.origin}/admin`,
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify(request),
          deadline: Date.now() + INVOKE_TIMEOUT,
          maxBytes: MAX_ANSWER_BYTES,
        })
        .catch((error: Error) => {
          throw new UsageError(`${error.message}. Is "alexa-smart-home dev" running there?`);
        });
      const answer = tryParseJson(body.toString());
      if (isSuccess(status)) return answer;
      const detail = isObject(answer) && typeof answer.detail === 'string' ? `: ${answer.detail}` : '';
      throw new UsageError(`${url.origin} answered ${status}${detail}`);
    },
  };
}
