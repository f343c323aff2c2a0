import * as z from 'zod/mini';
import { isObject, type Json, type JsonObject } from '../json.ts';
import { sensorList } from './capabilities/bypass.ts';
import { duration } from './capabilities/duration.ts';
import { withoutNulls } from './capabilities/nulls.ts';
import { closestName } from './capabilities/spelling.ts';
import { type Temperature, temperature } from './capabilities/temperature.ts';
import { jsonUpTo, number, numberFrom, oneOf } from './capabilities/values.ts';
import { AlexaError, ERROR_TYPES, type ErrorType, isLinkingError } from './errors.ts';

interface Detail {
  readonly name: string;
  readonly schema: () => z.ZodMiniType<Json>;
  /** For a detail that Alexa requires, when the maker gives none that can be used. */
  readonly fallback?: Json;
}

const MAX_MESSAGE_LENGTH = 1000;

const DETAILS: Readonly<Partial<Record<ErrorType, Detail>>> = {
  BYPASS_NEEDED: { name: 'endpointsNeedingBypass', schema: sensorList },
  COOK_DURATION_TOO_LONG: { name: 'maxCookTime', schema: duration },
  ENDPOINT_LOW_POWER: { name: 'percentageState', schema: () => numberFrom(0, 100) },
  NOT_SUPPORTED_IN_CURRENT_MODE: {
    name: 'currentDeviceMode',
    schema: () => oneOf(['COLOR', 'ASLEEP', 'NOT_PROVISIONED', 'OTHER']),
    fallback: 'OTHER',
  },
  REQUESTED_SETPOINTS_TOO_CLOSE: {
    name: 'minimumTemperatureDelta',
    schema: () => temperature().check(z.refine<Temperature>(({ value }) => Math.abs(value) <= 100)),
    fallback: { value: 1, scale: 'CELSIUS' },
  },
  TEMPERATURE_VALUE_OUT_OF_RANGE: { name: 'validRange', schema: () => rangeOf(temperature()) },
  VALUE_OUT_OF_RANGE: { name: 'validRange', schema: () => rangeOf(number()) },
};

/** The payloads of these error types are not known in full, so any member that the maker adds is passed on. */
const OPEN_TYPES: readonly ErrorType[] = [
  'DEVICE_STUCK',
  'DO_NOT_DISTURB_MODE',
  'ENDPOINT_CONTROL_UNAVAILABLE',
  'INSUFFICIENT_RESOURCE',
  'MAINTENANCE_REQUIRED',
  'NOT_SUPPORTED_WITH_CURRENT_BATTERY_CHARGE_STATE',
  'PARTNER_APPLICATION_REDIRECTION',
  'UNABLE_TO_CHARGE',
];
const MAX_DETAILS_BYTES = 2000;

export const hasOpenDetails = (type: ErrorType): boolean => OPEN_TYPES.includes(type);

const UNKNOWN_TYPE = 'The device cloud named no error type that Alexa knows';

/**
 * Whether this is our own error about an unknown type. Only its message is safe to log: any other is the maker's,
 * and could contain a PIN.
 */
export function isUnknownTypeError({ type, message }: AlexaError): boolean {
  return type === 'INTERNAL_ERROR' && message.startsWith(UNKNOWN_TYPE);
}

/** Turns the `error` of a webhook's answer, whatever it holds, into an error that is safe to give Alexa. */
export function parseMakerError(raw: unknown): AlexaError {
  const error = isObject(raw) ? raw : { type: raw };
  const named = typeof error.type === 'string' ? error.type.trim().toUpperCase() : undefined;
  const types = Object.values(ERROR_TYPES).flat();
  const type = types.find((each) => each === named);
  if (!type) return new AlexaError('INTERNAL_ERROR', UNKNOWN_TYPE + hintFor(named, types));
  // A credential error unlinks the customer. The device cloud never sees the token, so it may not raise one.
  if (isLinkingError(type))
    return new AlexaError(
      'INTERNAL_ERROR',
      'The device cloud named an error that only account linking may raise.',
    );

  const message = typeof error.message === 'string' ? error.message.trim().slice(0, MAX_MESSAGE_LENGTH) : '';
  const details = detailsOf(type, error);
  // Alexa's schema requires `maxCookTime` with COOK_DURATION_TOO_LONG, and there is no safe default for it.
  const sent = type === 'COOK_DURATION_TOO_LONG' && !details.maxCookTime ? 'INVALID_VALUE' : type;
  return new AlexaError(sent, message || `The device cloud answered ${type}.`, details);
}

/** Quotes the unknown type only if it has no digits, and so cannot contain a PIN. */
function hintFor(named: string | undefined, types: readonly string[]): string {
  if (!named || !/^[A-Z_ .-]{1,64}$/.test(named)) return '.';
  const meant = closestName(named, types);
  return meant ? `: ${named}. Did it mean ${meant}?` : `: ${named}.`;
}

function detailsOf(type: ErrorType, error: Readonly<Record<string, unknown>>): JsonObject {
  if (hasOpenDetails(type)) {
    const { type: _type, message: _message, stack: _stack, ...details } = withoutNulls(error);
    return z.safeParse(jsonUpTo(MAX_DETAILS_BYTES), details).success ? (details as JsonObject) : {};
  }
  const detail = DETAILS[type];
  const value =
    detail && (z.safeParse(detail.schema(), withoutNulls(error[detail.name])).data ?? detail.fallback);
  return detail && value !== undefined ? { [detail.name]: value } : {};
}

function rangeOf(end: z.ZodMiniType<Json>): z.ZodMiniType<Json> {
  return z.object({ minimumValue: end, maximumValue: end });
}
