import { randomUUID } from 'node:crypto';
import * as z from 'zod/mini';
import type { JsonObject } from '../../json.ts';
import { defineInterface } from '../capabilities/definition.ts';
import {
  flag,
  listOf,
  oneOf,
  preprocess,
  text,
  timestamp,
  uri,
  wholeNumberFrom,
  wrapped,
} from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';
import { formatTime } from '../time.ts';

const CHOICE = 'objectDetectionClasses';
const MAX_EVENTS = 20;

type Listed = { imageNetClass: string };

/** @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-smartvision-objectdetectionsensor.html */
export const smartVisionObjectDetectionSensor = defineInterface({
  namespace: 'Alexa.SmartVision.ObjectDetectionSensor',
  versions: ['1.0'],
  discovery: () => {
    const objectClass = preprocess(
      (raw) => (typeof raw === 'string' ? { imageNetClass: raw } : raw),
      z.looseObject({
        imageNetClass: text(),
        isAvailable: z.optional(flag()),
        unavailabilityReason: z.optional(text()),
      }),
    );
    const objectDetectionConfiguration = listOf(objectClass, {
      identity: ({ imageNetClass }) => imageNetClass,
    });
    return { configuration: z.looseObject({ objectDetectionConfiguration }) };
  },
  properties: {
    // Sources disagree on whether Alexa has this property, so it is reported only where a maker lists it.
    // It takes any class, so that the choice outlives a change in what the camera can see.
    [CHOICE]: {
      byDefault: false,
      isSetting: true,
      value: () => listOf(wrapped('imageNetClass', text()), { atLeast: 0 }),
    },
  },
  directives: () => ({
    SetObjectDetectionClasses: { [CHOICE]: z.array(z.object({ imageNetClass: text() })) },
  }),
  desires: {
    SetObjectDetectionClasses: ({ payload, capability }) => {
      const known = namesIn(capability.configuration.objectDetectionConfiguration);
      const chosen = namesIn(payload[CHOICE]);
      if (chosen.some((name) => !known.includes(name)))
        throw new AlexaError('INVALID_VALUE', `The camera detects ${known.join(', ')}.`);
      return { [CHOICE]: [...new Set(chosen)].map((imageNetClass) => ({ imageNetClass })) };
    },
  },
  events: {
    ObjectDetection: ({ read, time, capability, current }) => {
      const sighting = z.looseObject({
        imageNetClass: oneOf(namesIn(capability.configuration.objectDetectionConfiguration)),
        eventIdentifier: z._default(text(), randomUUID),
        timeOfSample: z._default(timestamp(), formatTime(time)),
        uncertaintyInMilliseconds: z._default(wholeNumberFrom(0, Number.MAX_SAFE_INTEGER), 0),
        objectIdentifier: z.optional(text()),
        frameImageUri: z.optional(uri()),
        croppedImageUri: z.optional(uri()),
      });
      const seen = read({ events: z.array(sighting).check(z.minLength(1), z.maxLength(MAX_EVENTS)) }).events;
      const chosen = current<Listed[]>(CHOICE);
      const events = seen.filter(({ imageNetClass }) => !chosen || namesIn(chosen).includes(imageNetClass));
      return events.length > 0 ? ({ events } as JsonObject) : undefined;
    },
  },
});

function namesIn(classes: readonly Listed[]): string[] {
  return classes.map(({ imageNetClass }) => imageNetClass);
}
