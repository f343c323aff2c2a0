import * as z from 'zod/mini';
import { once } from '../../alexa/capabilities/once.ts';

/** @see https://docs.aws.amazon.com/iot/latest/developerguide/device-shadow-error-messages.html */
const MAX_DEPTH = 6;

const awsName = (maxLength: number): z.ZodMiniString =>
  z
    .string()
    .check(
      z.regex(new RegExp(`^[\\w:-]{1,${maxLength}}$`), `must be 1 to ${maxLength} of a-z A-Z 0-9 : _ -`),
    );

export const thingNameSchema = once(() => awsName(128));

export const shadowKeySchema = once(() => {
  const path = z.union(
    [
      z
        .string()
        .check(
          z.regex(
            new RegExp(`^[^.]+(\\.[^.]+){0,${MAX_DEPTH - 1}}$`),
            `must be 1 to ${MAX_DEPTH} names with dots between them`,
          ),
        ),
      z.array(z.string().check(z.minLength(1))).check(z.minLength(1), z.maxLength(MAX_DEPTH)),
    ],
    'must be a path such as "relay.on", or a list of names',
  );
  const twoEnds = 'must be two different numbers, such as [0, 255]';
  const range = z.optional(
    z.array(z.number(), twoEnds).check(z.refine((ends) => ends.length === 2 && ends[0] !== ends[1], twoEnds)),
  );
  const positive = z.optional(z.number().check(z.positive()));
  const scalar = z.union([z.string(), z.number(), z.boolean()]);
  const forms = z.union(
    [scalar, z.array(scalar).check(z.minLength(1))],
    'must be a string, a number, true or false, or a list of these',
  );
  const part = z.optional(z.strictObject({ path, range, step: positive }));
  return z.strictObject({
    path: z.optional(path),
    values: z.optional(z.record(z.string(), forms)),
    range,
    alexaRange: range,
    scale: z.optional(z.enum(['CELSIUS', 'FAHRENHEIT', 'KELVIN'])),
    multiplier: positive,
    step: positive,
    hue: part,
    saturation: part,
    brightness: part,
    red: part,
    green: part,
    blue: part,
    mode: z.optional(z.strictObject({ path, value: scalar })),
  });
});

/** The `shadow` of a device's PUT, unless that is `false`. */
export const deviceShadowSchema = once(() =>
  z.strictObject(
    {
      thing: z.optional(thingNameSchema()),
      name: z.optional(awsName(64)),
      keys: z.optional(z.record(z.string(), shadowKeySchema())),
    },
    { error: ({ code }) => (code === 'invalid_type' ? 'must be an object, or false' : undefined) },
  ),
);
