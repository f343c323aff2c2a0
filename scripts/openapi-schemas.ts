import * as z from 'zod/mini';
import { deviceBody } from '../protocol/alexa/device-schema.ts';
import { ERROR_TYPES, isLinkingError } from '../protocol/alexa/errors.ts';
import * as appLink from '../protocol/maker/app-link.ts';
import { MAX_BATCH_SIZE } from '../protocol/maker/limits.ts';
import { problemSchema } from '../protocol/maker/problem.ts';
import { deviceShadowSchema } from '../protocol/maker/shadow/schema.ts';
import * as api from '../protocol/maker/state-api.ts';
import * as cloud from '../protocol/maker/webhook.ts';
import { type Described, interfaceSchemas } from './openapi-interfaces.ts';

// The server checks some bodies in two steps, so that one bad part refuses no other. Here the steps are joined.

const deviceErrors = Object.values(ERROR_TYPES)
  .flat()
  .filter((type) => !isLinkingError(type));
const deviceError = z.looseObject({ type: z.enum(deviceErrors), message: z.optional(z.string()) });
const problem = z.partial(problemSchema, { status: true });
const discoveredDevice = z.extend(z.omit(deviceBody(), { shadow: true }), { deviceId: z.string() });
const MERGED = ['additionalAttributes', 'relationships', 'cookie', 'limits'];
const patchable = Object.entries(deviceBody().shape)
  .filter(([name]) => name !== 'state' && name !== 'readings')
  .map(([name, schema]) => [name, z.nullish(MERGED.includes(name) ? z.looseObject({}) : schema)]);

const SCHEMAS = {
  Device: [
    z.extend(deviceBody(), { shadow: z.optional(z.union([deviceShadowSchema(), z.literal(false)])) }),
    "Alexa's discovery endpoint, with the boilerplate optional. `KnownCapability` and `KnownState` describe its parts.",
  ],
  DevicePatch: [
    z.looseObject(Object.fromEntries(patchable)),
    'A JSON Merge Patch (RFC 7396) of the stored device, with no `state` or `readings`. `null` removes a member.',
  ],
  StoredDevice: [api.deviceAnswerSchema, 'A completed device with its state. PUT takes it as it is.'],
  PutAnswer: [
    api.putAnswerSchema,
    'The stored device, whether its user has linked Alexa, and what was repaired or is doubtful.',
  ],
  DevicePage: [api.devicePageSchema, 'If `next` is present, pass it as `after` for the rest.'],
  StatePost: [
    api.statePostSchema,
    'New values by state key. For each key the newest `time` wins, so give a retry the time of the first attempt.',
  ],
  StateAnswer: [api.stateAnswerSchema, 'The keys that changed, and those that were ignored as older.'],
  Change: [api.changeSchema, 'A state post with its ids.'],
  Batch: [
    z.extend(api.batchSchema, { changes: z.array(api.changeSchema).check(z.maxLength(MAX_BATCH_SIZE)) }),
    'A bad change refuses no other.',
  ],
  ChangeResult: [api.changeResultSchema, 'Status 202, or a problem.'],
  BatchAnswer: [api.batchAnswerSchema, 'A result for each change, in order.'],
  BatchProblem: [
    z.extend(problem, z.partial(api.batchAnswerSchema).shape),
    'With `results`, send again only the changes whose status is 503.',
  ],
  DeviceEvent: [
    api.eventSchema,
    'Something that leaves no state, such as `DoorbellPress`. Each `id` is sent once.',
  ],
  Receipt: [api.receiptSchema, '`duplicate` says that an earlier post counted instead.'],
  Share: [api.shareSchema, 'What a member gets. Without `deviceIds` it is all devices, later ones too.'],
  Member: [api.memberSchema, 'A member of a household. Without `deviceIds` they have all devices.'],
  MemberList: [api.memberListSchema, "The members of a user's household."],
  ResyncAnswer: [api.resyncAnswerSchema, '`queued` is false if the user has no grant that works.'],
  ExportPage: [
    api.exportPageSchema,
    "All that is stored about a user. It holds no token, and nothing of another user's.",
  ],
  User: [api.userSchema, "A user's links to Alexa. It never holds a token."],
  AppLinkRequest: [appLink.appLinkRequestSchema, 'One of `appLinking.redirectUris`.'],
  AppLink: [
    appLink.appLinkSchema,
    'Open `alexaAppUrl` if the Alexa app is installed, and otherwise `fallbackUrl`.',
  ],
  AppLinkCodes: [
    appLink.appLinkCodesSchema,
    "`state` and `code` come from Amazon's redirect. `authCode` is an unused code of your own login server, for Alexa's client.",
  ],
  AppLinkResult: [
    appLink.appLinkResultSchema,
    'The `linked` notice may come before this answer or after it.',
  ],
  Problem: [problem, "RFC 9457. API Gateway's own refusals have no `status`."],
  Command: [
    cloud.commandSchema,
    '`desired` is the directive worked out against the stored state. `KnownCommand` lists them.',
  ],
  Outcome: [
    z.extend(cloud.outcomeSchema, { error: z.nullish(deviceError) }),
    "With no `error` the command is done, and `state` is laid over the command's `desired`.",
  ],
  Acceptance: [
    cloud.acceptanceSchema,
    "With `completeOn`, the first state post that agrees with the command's `desired` is its outcome.",
  ],
  DeviceError: [deviceError, "One of Alexa's errors, with any details such as `validRange`."],
  Notice: [cloud.noticeSchema, 'It may come more than once, with the same `id`.'],
  Discover: [cloud.discoverSchema, 'Sent only with pull discovery switched on.'],
  DiscoveredDevice: [discoveredDevice, 'A device with its id.'],
  Discovery: [
    z.object({ devices: z.array(discoveredDevice) }),
    'A stored device that is not listed is removed.',
  ],
} as const;

export type SchemaName = keyof typeof SCHEMAS;

const uri = (name: string): string => `#/components/schemas/${name}`;

export const bodyOf = (name: SchemaName, type = 'application/json'): object => ({
  [type]: { schema: { $ref: uri(name) } },
});

export function componentSchemas(): object {
  const registry = z.registry<{ id: string }>();
  const named: Record<string, Described> = { ...SCHEMAS, ...interfaceSchemas() };
  for (const [id, [schema]] of Object.entries(named)) registry.add(schema, { id });
  // `io: 'input'` leaves responses open to the members that a later release adds.
  const { schemas } = z.toJSONSchema(registry, {
    uri,
    io: 'input',
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }) => {
      if ((zodSchema as unknown) === cloud.jsonObjectSchema)
        Object.assign(jsonSchema, { type: 'object', additionalProperties: true });
      if ((zodSchema as unknown) === cloud.cookieSchema)
        Object.assign(jsonSchema, { type: 'object', additionalProperties: { type: 'string' } });
      if ((zodSchema as unknown) === problemSchema) {
        for (const key of Object.keys(jsonSchema)) delete jsonSchema[key];
        jsonSchema.$ref = uri('Problem');
      }
    },
  });
  return Object.fromEntries(
    Object.entries(schemas).map(([name, { $id: _id, $schema: _dialect, ...schema }]) => [
      name,
      { description: named[name]?.[1], ...schema },
    ]),
  );
}
