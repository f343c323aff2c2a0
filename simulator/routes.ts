import * as z from 'zod/mini';
import { parseBody } from '../lambda/state-api/body.ts';
import { Problem } from '../lambda/state-api/problem.ts';
import { ALEXA_REGIONS, type AlexaRegion } from '../protocol/alexa/regions.ts';
import { InvalidInput, parseInput } from '../protocol/invalid-input.ts';
import type { Account } from './amazon/accounts.ts';
import { devicesSeenBy, ReportLog } from './amazon/observations.ts';
import { json, jsonOf, type Reply, type Request } from './http/messages.ts';
import type { System } from './system.ts';

export type Route = (request: Request) => Reply | Promise<Reply>;

/** By method and path, such as `POST /alexa`. */
export type Routes = ReadonlyMap<string, Route>;

const text = z.string().check(z.minLength(1));
const linkSchema = z.strictObject({
  userId: z.optional(text),
  token: z.optional(text),
  region: z.optional(text),
  linkedEvent: z.optional(z.enum(['before', 'after'])),
});

export function systemRoutes(system: System, reports = new ReportLog()): Routes {
  return new Map<string, Route>([
    [
      'POST /alexa',
      // Text that is no JSON goes through too, and gets the answer that any malformed directive gets.
      async (request) =>
        json(200, await system.alexa.deliver(jsonOf(request), regionOf(request.query.get('region')))),
    ],
    ['POST /admin', async (request) => json(200, await system.lambdas.admin(jsonOf(request)))],
    ['POST /simulator/links', (request) => link(system, request)],
    ['GET /simulator/alexa', (request) => observe(system, reports, request)],
  ]);
}

export function answer(system: System, routes: Routes, request: Request): Reply | Promise<Reply> {
  const { method, path } = request;
  if (path.startsWith('/v1/')) return system.stateApi(request);
  const route = routes.get(`${method} ${path}`);
  if (route) return route(request);
  const methods = [...routes.keys()]
    .filter((key) => key.endsWith(` ${path}`))
    .map((key) => key.split(' ')[0]);
  if (methods.length > 0) throw new Problem(405, `This path takes ${methods.join(', ')}.`);
  throw new Problem(
    404,
    'There is no such path. Try POST /alexa, /v1/users/{userId}/devices, or / in a browser.',
  );
}

function regionOf(name: string | null | undefined): AlexaRegion {
  const region = ALEXA_REGIONS.find((each) => each === (name ?? 'NA').toUpperCase());
  if (!region) throw InvalidInput.at('region', `must be one of ${ALEXA_REGIONS.join(', ')}`);
  return region;
}

/** A new Amazon account enables the skill. It needs a code that only the simulated Amazon can issue. */
export async function linkAccount({ options, login, alexa }: System, body: unknown): Promise<Account> {
  const { userId, token, region, linkedEvent } = parseInput(linkSchema, body);
  if (options.lwaUrl)
    throw new Problem(409, 'With --lwa-url, send AcceptGrant to /alexa with a code of that server.');
  const makerToken = token ?? (userId && !options.identity ? login.signIn(userId) : undefined);
  if (!makerToken) {
    throw options.identity
      ? InvalidInput.at('token', 'is required: an access token of your own login server')
      : InvalidInput.at('userId', 'is required');
  }
  const { account, answer } = await alexa.link(makerToken, regionOf(region), { linkedEvent });
  if (!account) throw new Problem(502, `Alexa got ${answer.event.payload.type}. The runner's log says why.`);
  await alexa.discoverWithState(account);
  return account;
}

async function link(system: System, request: Request): Promise<Reply> {
  const body = parseBody({ body: request.body.toString(), isBase64Encoded: false });
  const { id, region, view } = await linkAccount(system, body);
  return json(201, { accountId: id, region, devices: view.devices.size });
}

/** What one account's Alexa believes, and the reports that it got. */
function observe({ alexa }: System, reports: ReportLog, { query }: Request): Reply {
  const after = query.get('after') ?? '0';
  if (!/^\d+$/.test(after)) throw InvalidInput.at('after', 'must be the number of a report');
  const account = alexa.accounts.find(({ id }) => id === query.get('accountId'));
  if (!account) throw new Problem(404, 'accountId must be one that POST /simulator/links gave.');
  return json(200, {
    devices: devicesSeenBy(account),
    reports: reports.of(account).filter(({ number }) => number > Number(after)),
  });
}
