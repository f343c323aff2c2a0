import { DEVICE, MEMBER, ROUTES, USER } from '../lambda/state-api/routes.ts';
import { MAX_ID_LENGTH } from '../protocol/maker/ids.ts';
import { bodyOf, type SchemaName } from './openapi-schemas.ts';

interface Operation {
  readonly operationId: string;
  readonly summary: string;
  readonly parameters?: readonly object[];
  readonly requestBody?: object;
  readonly responses: Readonly<Record<number, object>>;
}

const PROBLEM = 'application/problem+json';

export const taking = (name: SchemaName, required = true): object => ({ required, content: bodyOf(name) });
export const answer = (description: string, name?: SchemaName, type?: string): object => ({
  description,
  content: name && bodyOf(name, type),
});
const problem = (description: string): object => answer(description, 'Problem', PROBLEM);
const NO_DEVICE = problem('This user has no such device.');
const OTHER_OWNER = problem(
  'Another user owns this exclusive device, and this request is the earlier or lacks `exclusive`.',
);
const APP_LINKING_OFF = problem('The prop `appLinking` is not set.');
const AFTER = {
  name: 'after',
  in: 'query',
  description: 'The `next` of the page before.',
  schema: { type: 'string' },
};

export const SHARED_RESPONSES = {
  Invalid: problem('Bad input. `errors` names each field at fault. Nothing has changed.'),
  Unavailable: problem('It may not have taken effect. Send it again.'),
  Refused: problem(
    'No valid credentials (401, 403), a body too large (413) or unreadable (415), or the throttle (429).',
  ),
};
const shared = (name: keyof typeof SHARED_RESPONSES): object => ({ $ref: `#/components/responses/${name}` });

const OPERATIONS: Readonly<Record<string, Operation>> = {
  'POST /v1/state': {
    operationId: 'postStates',
    summary: 'Post the state of many devices',
    requestBody: taking('Batch'),
    responses: {
      202: answer('Each change is stored, or refused for good.', 'BatchAnswer'),
      503: answer('Some changes may not have been stored.', 'BatchProblem', PROBLEM),
    },
  },
  [`GET ${USER}`]: {
    operationId: 'getUser',
    summary: 'Read whether a user has linked Alexa',
    responses: { 200: answer('An unknown user is one who is not linked.', 'User') },
  },
  [`DELETE ${USER}`]: {
    operationId: 'deleteUser',
    summary: 'Tell Alexa that the devices are gone, then erase the user',
    responses: {
      202: {
        description: 'The user will be erased.',
        content: { 'application/json': { schema: { type: 'object' } } },
      },
    },
  },
  [`POST ${USER}/resync`]: {
    operationId: 'resyncUser',
    summary: "Send all of a user's devices and state to Alexa again",
    responses: { 202: answer('The reports go at once, and start no routine.', 'ResyncAnswer') },
  },
  [`GET ${USER}/export`]: {
    operationId: 'exportUser',
    summary: 'Read all that is stored about a user',
    parameters: [AFTER],
    responses: {
      200: answer('Only a home of very large devices has a second page, with more `devices`.', 'ExportPage'),
    },
  },
  [`POST ${USER}/app-link`]: {
    operationId: 'startAppLink',
    summary: 'Begin a link from your own app',
    requestBody: taking('AppLinkRequest'),
    responses: { 200: answer('The state is good for 15 minutes.', 'AppLink'), 404: APP_LINKING_OFF },
  },
  [`POST ${USER}/app-link/finish`]: {
    operationId: 'finishAppLink',
    summary: 'Enable the skill with the codes that your app got',
    requestBody: taking('AppLinkCodes'),
    responses: {
      200: answer('The skill is enabled. An identical repeat gets the same answer.', 'AppLinkResult'),
      400: problem('Bad input, or a state or code that is no good. `errors` names the field.'),
      404: APP_LINKING_OFF,
      409: problem('Amazon refuses to enable the skill. `detail` says what to do.'),
    },
  },
  [`GET ${USER}/members`]: {
    operationId: 'listMembers',
    summary: 'List those with whom a user shares devices',
    responses: { 200: answer('In the order of their ids.', 'MemberList') },
  },
  [`PUT ${MEMBER}`]: {
    operationId: 'putMember',
    summary: "Share all of a user's devices, or only some, with another user",
    requestBody: taking('Share'),
    responses: { 200: answer('Replaced.', 'Member'), 201: answer('Added.', 'Member') },
  },
  [`DELETE ${MEMBER}`]: {
    operationId: 'deleteMember',
    summary: 'Stop sharing with a member',
    responses: {
      204: answer('From now on the member reaches no device of this user, and hears no new state.'),
    },
  },
  [`GET ${USER}/devices`]: {
    operationId: 'listDevices',
    summary: "List a user's devices",
    parameters: [AFTER],
    responses: { 200: answer('Only a home of very large devices has a second page.', 'DevicePage') },
  },
  [`GET ${DEVICE}`]: {
    operationId: 'getDevice',
    summary: 'Read a device and its state',
    responses: { 200: answer('The device.', 'StoredDevice'), 404: NO_DEVICE },
  },
  [`PUT ${DEVICE}`]: {
    operationId: 'putDevice',
    summary: 'Add or replace a device',
    requestBody: taking('Device'),
    responses: {
      200: answer('Replaced.', 'PutAnswer'),
      201: answer('Added.', 'PutAnswer'),
      409: OTHER_OWNER,
    },
  },
  [`PATCH ${DEVICE}`]: {
    operationId: 'patchDevice',
    summary: "Change part of a device's definition, and leave its state alone",
    requestBody: { required: true, content: bodyOf('DevicePatch', 'application/merge-patch+json') },
    responses: { 200: answer('Changed.', 'PutAnswer'), 404: NO_DEVICE, 409: OTHER_OWNER },
  },
  [`DELETE ${DEVICE}`]: {
    operationId: 'deleteDevice',
    summary: 'Remove a device',
    responses: { 204: answer('Removed, or gone already.') },
  },
  [`POST ${DEVICE}/state`]: {
    operationId: 'postState',
    summary: "Post some of a device's state",
    requestBody: taking('StatePost'),
    responses: { 202: answer('Stored. Alexa will be told.', 'StateAnswer'), 404: NO_DEVICE },
  },
  [`POST ${DEVICE}/events`]: {
    operationId: 'postEvent',
    summary: 'Post a momentary event',
    requestBody: taking('DeviceEvent'),
    responses: { 202: answer('Alexa will be told.', 'Receipt'), 404: NO_DEVICE },
  },
  [`POST ${DEVICE}/commands/{commandId}`]: {
    operationId: 'postOutcome',
    summary: 'End a command that the webhook answered with 202',
    requestBody: taking('Outcome', false),
    responses: {
      202: answer('The first outcome counts.', 'Receipt'),
      404: problem('There is no such device, or no such command was sent to it.'),
      410: problem("The command is over a day old. Post the device's state instead."),
    },
  },
};

/** Every route that the server has. One that is not described above stops the script. */
export function paths(): object {
  const items = Object.entries(ROUTES).map(([path, methods]) => {
    const parameters = Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: { type: 'string', minLength: 1, maxLength: MAX_ID_LENGTH },
    }));
    const operations = Object.keys(methods).map((method) => [
      method.toLowerCase(),
      described(`${method} ${path}`),
    ]);
    return [path, { ...(parameters.length > 0 && { parameters }), ...Object.fromEntries(operations) }];
  });
  return Object.fromEntries(items);
}

function described(route: string): object {
  const operation = OPERATIONS[route];
  if (!operation) throw new Error(`Describe ${route} in scripts/openapi-paths.ts`);
  const failures = {
    400: shared('Invalid'),
    503: shared('Unavailable'),
    '4XX': shared('Refused'),
    '5XX': shared('Unavailable'),
  };
  return { ...operation, responses: { ...failures, ...operation.responses } };
}
