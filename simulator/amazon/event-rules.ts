import * as z from 'zod/mini';
import { isForeign } from '../../protocol/alexa/interfaces/registry.ts';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { InvalidInput, parseInput } from '../../protocol/invalid-input.ts';
import { changedProperties, propertyKey } from './alexa-view.ts';

// What the event gateway requires. These rules share no schema with the code that builds events, so that they can
// catch its mistakes.
// https://developer.amazon.com/docs/smarthome/send-events-to-the-alexa-event-gateway.html

const text = (longest: number): z.ZodMiniString => z.string().check(z.minLength(1), z.maxLength(longest));
const matching = (pattern: RegExp): z.ZodMiniString => z.string().check(z.regex(pattern));

const endpointId = matching(/^[\w \-=#;:?@&]{1,256}$/);
const scope = z.strictObject({ type: z.literal('BearerToken'), token: text(2048) });
const cause = z.strictObject({
  type: matching(/^((APP|PHYSICAL|VOICE)_INTERACTION|PERIODIC_POLL|RULE_TRIGGER)$/),
});
const wholeSeconds = matching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
const time = matching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,3})?Z$/);
const percent = z.int().check(z.minimum(0), z.maximum(100));

const VALUES = new Map<string, z.ZodMiniType>([
  ['powerState', z.enum(['ON', 'OFF'])],
  ['toggleState', z.enum(['ON', 'OFF'])],
  ['lockState', z.enum(['LOCKED', 'UNLOCKED', 'JAMMED'])],
  ['detectionState', z.enum(['DETECTED', 'NOT_DETECTED'])],
  ['connectivity', z.object({ value: z.enum(['OK', 'UNREACHABLE']) })],
  ['rangeValue', z.number()],
  ...['brightness', 'percentage', 'powerLevel', 'volume'].map((name) => [name, percent] as const),
]);

const properties = z.array(
  z
    .strictObject({
      namespace: text(128),
      instance: z.optional(z.string().check(z.minLength(1))),
      name: text(128),
      value: z.custom((value) => value !== null && value !== undefined, 'is required'),
      timeOfSample: time,
      uncertaintyInMilliseconds: z.number().check(z.minimum(0)),
    })
    .check(
      z.refine(
        ({ name, value }) => z.safeParse(VALUES.get(name) ?? z.unknown(), value).success,
        'has a wrong value',
      ),
    ),
);

const discovered = z.object({
  endpointId,
  manufacturerName: text(128),
  description: text(128),
  friendlyName: text(256),
  displayCategories: z.array(text(64)).check(z.minLength(1)),
  capabilities: z
    .array(z.object({ type: z.literal('AlexaInterface'), interface: text(128), version: text(8) }))
    .check(
      z.maxLength(100),
      z.refine((all) => all.some((each) => each.interface === 'Alexa'), 'must include the Alexa interface'),
    ),
});

const header = z.object({
  namespace: text(128),
  name: text(128),
  messageId: matching(/^[A-Za-z0-9-]{1,127}$/),
  payloadVersion: matching(/^\d+(\.\d+)*$/),
});
const proactive = z.extend(header, { correlationToken: z.optional(z.never('must be left out')) });
const answering = z.extend(header, { correlationToken: z.string().check(z.minLength(1)) });
const ofInstance = z.extend(proactive, { instance: z.string() });
const sighting = z.object({
  eventIdentifier: text(256),
  imageNetClass: text(256),
  timeOfSample: time,
  uncertaintyInMilliseconds: z.number(),
});
const intervals = z.optional(z.array(z.strictObject({ usage: z.number(), start: time, end: time })));
const endpoint = z.object({ endpointId, scope });

const ofDevice = (kind: z.ZodMiniType, payload: z.ZodMiniType): z.ZodMiniType =>
  z.strictObject({ header: kind, endpoint, payload });
const ofDiscovery = (each: z.ZodMiniType): z.ZodMiniType =>
  z.strictObject({
    header: proactive,
    payload: z.strictObject({ scope, endpoints: z.array(each).check(z.minLength(1), z.maxLength(300)) }),
  });

const EVENTS = new Map<string, z.ZodMiniType>([
  [
    'Alexa.ChangeReport',
    ofDevice(
      proactive,
      z.strictObject({ change: z.strictObject({ cause, properties: properties.check(z.minLength(1)) }) }),
    ),
  ],
  ['Alexa.Response', ofDevice(answering, z.strictObject({}))],
  ['ErrorResponse', ofDevice(answering, z.object({ type: text(128), message: z.string() }))],
  ['Alexa.Discovery.AddOrUpdateReport', ofDiscovery(discovered)],
  ['Alexa.Discovery.DeleteReport', ofDiscovery(z.strictObject({ endpointId }))],
  [
    'Alexa.DoorbellEventSource.DoorbellPress',
    ofDevice(proactive, z.strictObject({ cause, timestamp: wholeSeconds })),
  ],
  ['Alexa.SimpleEventSource.Event', ofDevice(ofInstance, z.object({ id: z.string(), timestamp: time }))],
  ['Alexa.WakeOnLANController.WakeUp', ofDevice(answering, z.strictObject({}))],
  [
    'Alexa.SmartVision.ObjectDetectionSensor.ObjectDetection',
    ofDevice(proactive, z.strictObject({ events: z.array(sighting).check(z.minLength(1)) })),
  ],
  ['Alexa.DataController.DataDeleted', ofDevice(ofInstance, z.object({ queryType: text(64) }))],
  [
    'Alexa.InventoryUsageSensor.InventoryConsumed',
    ofDevice(
      ofInstance,
      z.strictObject({ usage: z.object({ '@type': text(64), value: z.number() }), timeOfSample: time }),
    ),
  ],
  [
    'Alexa.DeviceUsage.Meter.MeasurementsReport',
    ofDevice(proactive, z.strictObject({ electricityIntervals: intervals, naturalGasIntervals: intervals })),
  ],
  ['Alexa.SceneController.ActivationStarted', ofDevice(header, z.strictObject({ cause, timestamp: time }))],
  ['Alexa.SceneController.DeactivationStarted', ofDevice(header, z.strictObject({ cause, timestamp: time }))],
]);

/** Of an interface that passes through, only the envelope is known. */
const ANY_EVENT = ofDevice(proactive, z.looseObject({}));

const envelope = z.strictObject({
  event: z.object({ header }),
  context: z.optional(z.strictObject({ properties })),
});

/**
 * Validates an event as the gateway would.
 *
 * @throws InvalidInput
 */
export function parseEvent(body: unknown, token: string): AlexaMessage {
  const { namespace, name } = parseInput(envelope, body).event.header;
  const message = body as AlexaMessage;
  const rules = EVENTS.get(`${namespace}.${name}`) ?? EVENTS.get(name) ?? (isForeign(namespace) && ANY_EVENT);
  if (!rules) throw InvalidInput.at('event.header', 'names no event that the gateway takes');
  if (namespace === 'Alexa' && message.event.header.payloadVersion !== '3')
    throw InvalidInput.at('event.header.payloadVersion', 'must be 3');
  parseInput(rules, message.event, 'event');

  const inBody = message.event.endpoint?.scope ?? (message.event.payload.scope as { token: string });
  if (inBody.token !== token)
    throw InvalidInput.at('scope.token', 'must be the token in the Authorization header');
  const keys = [...changedProperties(message), ...(message.context?.properties ?? [])].map(propertyKey);
  if (new Set(keys).size < keys.length) throw InvalidInput.at('context', 'must not repeat a property');
  return message;
}
