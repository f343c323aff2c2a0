import { ownMember } from '../../protocol/alexa/capabilities/definition.ts';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { Pair } from '../devices/households/share.ts';
import { requestResync } from '../grants/resync-request.ts';
import { appLinksOf } from './operations/app-link.ts';
import { postBatch } from './operations/batch.ts';
import { type Context, parseId } from './operations/context.ts';
import { deleteDevice, getDevice, listDevices, patchDevice, putDevice } from './operations/devices.ts';
import { postEvent } from './operations/events.ts';
import { deleteMember, listMembers, putMember } from './operations/members.ts';
import { postOutcome } from './operations/outcomes.ts';
import { postState } from './operations/state.ts';
import { deleteUser, getUser } from './operations/users.ts';
import { Problem, problemDocument, UNAVAILABLE } from './problem.ts';

export interface Answer {
  readonly status: number;
  readonly body?: object;
}

export interface Call {
  readonly context: Context;
  readonly query: Readonly<Record<string, string | undefined>>;
  /** The id at that place in the path, decoded and checked. */
  id(name: 'userId' | 'deviceId' | 'memberId' | 'commandId'): string;
  body(): unknown;
}

type Operation = (call: Call) => Promise<Answer>;

export const USER = '/v1/users/{userId}';
export const DEVICE = `${USER}/devices/{deviceId}`;
export const MEMBER = `${USER}/members/{memberId}`;

const pairOf = ({ id }: Call): Pair => ({ ownerId: id('userId'), memberId: id('memberId') });
const addressOf = ({ id }: Call): DeviceAddress => ({ userId: id('userId'), deviceId: id('deviceId') });
const answering =
  (status: number, run: (call: Call) => Promise<unknown>): Operation =>
  async (call) => ({ status, body: (await run(call)) ?? undefined });

/** By path, then by method. */
export const ROUTES: Readonly<Record<string, Readonly<Record<string, Operation>>>> = {
  '/v1/state': {
    POST: async ({ context, body }) => {
      const results = await postBatch(context, body());
      // A 202 tells the caller that no change of the batch needs to be sent again.
      if (results.every(({ status }) => status !== UNAVAILABLE)) return { status: 202, body: { results } };
      const detail = 'Some changes may not have been stored. Send those with status 503 again.';
      return { status: UNAVAILABLE, body: { ...problemDocument(UNAVAILABLE, detail), results } };
    },
  },
  [USER]: {
    GET: answering(200, ({ context, id }) => getUser(context, id('userId'))),
    DELETE: answering(202, ({ context, id }) => deleteUser(context, id('userId')).then(() => ({}))),
  },
  [`${USER}/resync`]: {
    POST: answering(202, ({ context, id }) => requestResync(context, id('userId'), context.receivedAt)),
  },
  [`${USER}/export`]: {
    // Loaded on demand, as it is rare.
    GET: answering(200, async ({ context, id, query }) =>
      (await import('./operations/export.ts')).exportUser(context, id('userId'), query.after),
    ),
  },
  [`${USER}/app-link`]: {
    POST: answering(200, async ({ context, id, body }) =>
      (await appLinksOf(context)).start(id('userId'), body()),
    ),
  },
  [`${USER}/app-link/finish`]: {
    POST: answering(200, async ({ context, id, body }) =>
      (await appLinksOf(context)).finish(id('userId'), body()),
    ),
  },
  [`${USER}/members`]: {
    GET: answering(200, ({ context, id }) => listMembers(context, id('userId'))),
  },
  [MEMBER]: {
    PUT: async (call) => {
      const { created, member } = await putMember(call.context, pairOf(call), call.body());
      return { status: created ? 201 : 200, body: member };
    },
    DELETE: answering(204, (call) => deleteMember(call.context, pairOf(call))),
  },
  [`${USER}/devices`]: {
    GET: answering(200, ({ context, id, query }) => listDevices(context, id('userId'), query.after)),
  },
  [DEVICE]: {
    GET: answering(200, (call) => getDevice(call.context, addressOf(call))),
    PUT: async (call) => {
      const { created, device } = await putDevice(call.context, addressOf(call), call.body());
      return { status: created ? 201 : 200, body: device };
    },
    PATCH: answering(200, (call) => patchDevice(call.context, addressOf(call), call.body())),
    DELETE: answering(204, (call) => deleteDevice(call.context, addressOf(call))),
  },
  [`${DEVICE}/state`]: {
    POST: answering(202, (call) => postState(call.context, addressOf(call), call.body())),
  },
  [`${DEVICE}/events`]: {
    POST: answering(202, (call) => postEvent(call.context, addressOf(call), call.body())),
  },
  [`${DEVICE}/commands/{commandId}`]: {
    POST: answering(202, (call) =>
      postOutcome(call.context, addressOf(call), call.id('commandId'), call.body()),
    ),
  },
};

/** The path is split while it is still percent-encoded, so a slash in an id stays part of that id. */
export function route(method: string, path: string): { operation: Operation; id: Call['id'] } {
  // A custom domain may put a base path before ours.
  const steps = (/\/v1\/(users\/.*|state\/?)$/s.exec(path)?.[0] ?? '').replace(/\/$/, '').split('/');
  for (const [pattern, operations] of Object.entries(ROUTES)) {
    const wanted = pattern.split('/');
    if (
      wanted.length !== steps.length ||
      !wanted.every((step, at) => step.startsWith('{') || step === steps[at])
    )
      continue;
    const operation = ownMember(operations, method);
    const allow = Object.keys(operations).join(', ');
    if (!operation) throw new Problem(405, `This path takes ${allow}.`, { allow });
    return { operation, id: (name) => decodeId(steps[wanted.indexOf(`{${name}}`)] ?? '', name) };
  }
  throw new Problem(404, `There is no such path. Ids must be percent-encoded, as in ${DEVICE}/state.`);
}

export function decodeId(encoded: string, field: string): string {
  try {
    return parseId(decodeURIComponent(encoded), field);
  } catch (error) {
    throw error instanceof URIError ? InvalidInput.at(field, 'must be percent-encoded UTF-8') : error;
  }
}
