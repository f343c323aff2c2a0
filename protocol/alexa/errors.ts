import { InvalidInput } from '../invalid-input.ts';
import type { JsonObject } from '../json.ts';

/**
 * Alexa's error types, by the namespace that each must be sent in.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-errorresponse.html
 */
export const ERROR_TYPES = {
  Alexa: [
    'ALREADY_IN_OPERATION',
    'BRIDGE_UNREACHABLE',
    'CLOUD_CONTROL_DISABLED',
    'DEVICE_STUCK',
    'DO_NOT_DISTURB_MODE',
    'ENDPOINT_BUSY',
    'ENDPOINT_CONTROL_UNAVAILABLE',
    'ENDPOINT_LOW_POWER',
    'ENDPOINT_UNREACHABLE',
    'EXPIRED_AUTHORIZATION_CREDENTIAL',
    'FIRMWARE_OUT_OF_DATE',
    'HARDWARE_MALFUNCTION',
    'HDMI_CEC_DISABLED_ON_DEVICE',
    'HDMI_CEC_NOT_PRESENT',
    'INSUFFICIENT_PERMISSIONS',
    'INSUFFICIENT_RESOURCE',
    'INTERNAL_ERROR',
    'INVALID_AUTHORIZATION_CREDENTIAL',
    'INVALID_DIRECTIVE',
    'INVALID_VALUE',
    'MAINTENANCE_REQUIRED',
    'NO_SUCH_ENDPOINT',
    'NOT_CALIBRATED',
    'NOT_IN_OPERATION',
    'NOT_SUPPORTED_IN_CURRENT_MODE',
    'NOT_SUPPORTED_WITH_CURRENT_BATTERY_CHARGE_STATE',
    'PARTNER_APPLICATION_REDIRECTION',
    'PARTNER_OUTAGE',
    'POWER_LEVEL_NOT_SUPPORTED',
    'RATE_LIMIT_EXCEEDED',
    'TEMPERATURE_VALUE_OUT_OF_RANGE',
    'TOO_MANY_FAILED_ATTEMPTS',
    'UNABLE_TO_CHARGE',
    'VALUE_OUT_OF_RANGE',
  ],
  'Alexa.Authorization': ['ACCEPT_GRANT_FAILED'],
  'Alexa.ThermostatController': [
    'DUAL_SETPOINTS_UNSUPPORTED',
    'REQUESTED_SETPOINTS_TOO_CLOSE',
    'THERMOSTAT_IS_OFF',
    'TRIPLE_SETPOINTS_UNSUPPORTED',
    'UNSUPPORTED_THERMOSTAT_MODE',
    'UNWILLING_TO_SET_SCHEDULE',
    'UNWILLING_TO_SET_VALUE',
  ],
  'Alexa.SecurityPanelController': [
    'AUTHORIZATION_REQUIRED',
    'BYPASS_NEEDED',
    'NO_ACTIVE_MONITORABLE_DEVICES',
    'NOT_READY',
    'UNAUTHORIZED',
    'UNCLEARED_ALARM',
    'UNCLEARED_TROUBLE',
  ],
  'Alexa.Safety': ['OBSTACLE_DETECTED', 'SAFETY_BEAM_BREACHED'],
  'Alexa.Cooking': [
    'CHILD_LOCK',
    'COOK_DURATION_TOO_LONG',
    'DOOR_CLOSED_TOO_LONG',
    'DOOR_OPEN',
    'PREHEAT_REQUIRED',
    'PROBE_REQUIRED',
    'REMOTE_START_DISABLED',
    'REMOTE_START_NOT_SUPPORTED',
    'REMOVE_PROBE',
  ],
  'Alexa.Video': [
    'ACTION_NOT_PERMITTED_FOR_CONTENT',
    'CONFIRMATION_REQUIRED',
    'CONTENT_NOT_RECORDABLE',
    'NOT_SUBSCRIBED',
    'RECORDING_EXISTS',
    'STORAGE_FULL',
    'TITLE_DISAMBIGUATION_REQUIRED',
    'TUNER_OCCUPIED',
  ],
  'Alexa.SmartVision.SnapshotProvider': ['DISABLED_BY_USER', 'SUBSCRIPTION_REQUIRED'],
  'Alexa.SmartVision.ObjectDetectionSensor': ['SUBSCRIPTION_REQUIRED'],
  'Alexa.ThermostatController.Schedule': ['INSUFFICIENT_SPACE'],
  'Alexa.ThermostatController.Configuration': [
    'CONFIGURATION_UPDATE_NOT_ALLOWED',
    'COOLING_LOCKOUT_TEMPERATURE_VALUE_OUT_OF_RANGE',
    'COOLING_STAGES_EXCEEDS_LIMIT',
    'HEATING_LOCKOUT_TEMPERATURE_VALUE_OUT_OF_RANGE',
    'HEATING_STAGES_EXCEEDS_LIMIT',
    'INVALID_AUXILIARY_HEATING_SYSTEM_TYPE',
    'INVALID_SYSTEM_TYPE',
    'INVALID_TARGET_STATE',
    'INVALID_TEMPERATURE_SCALE',
    'INVALID_TERMINAL_CONNECTION',
    'MISSING_SETUP_INFORMATION',
  ],
  'Alexa.DataController': ['DATA_DELETION_NOT_SUPPORTED', 'DATA_RETRIEVAL_NOT_SUPPORTED'],
} as const;

/** The namespaces whose errors are not of version 3. */
export const ERROR_VERSIONS: ReadonlyMap<string, string> = new Map([
  ['Alexa.SmartVision.SnapshotProvider', '1.1'],
  ['Alexa.SmartVision.ObjectDetectionSensor', '1.0'],
  ['Alexa.DataController', '1.0'],
]);

export type ErrorType = (typeof ERROR_TYPES)[keyof typeof ERROR_TYPES][number];

/** Whether an error of this type makes Alexa unlink the customer. */
export function isCredentialError(type: string): boolean {
  return type === 'EXPIRED_AUTHORIZATION_CREDENTIAL' || type === 'INVALID_AUTHORIZATION_CREDENTIAL';
}

/** Whether only account linking may raise this type of error, and never a device. */
export function isLinkingError(type: string): boolean {
  return isCredentialError(type) || type === 'ACCEPT_GRANT_FAILED';
}

/** A type that several interfaces have is sent in the directive's namespace, or else in the first that has it. */
export function namespaceOfError(type: ErrorType, ofDirective?: string): string {
  const namespaces: [string, readonly string[]][] = Object.entries(ERROR_TYPES);
  const owners = namespaces.filter(([, types]) => types.includes(type)).map(([namespace]) => namespace);
  return owners.find((namespace) => namespace === ofDirective) ?? owners[0] ?? 'Alexa';
}

/** An error that the directive handler catches and sends to Alexa as an ErrorResponse. */
export class AlexaError extends Error {
  override readonly name = 'AlexaError';
  readonly type: ErrorType;
  /** Further members of the payload, such as `validRange`. */
  readonly details: JsonObject;

  constructor(type: ErrorType, message: string, details: JsonObject = {}) {
    super(message);
    this.type = type;
    this.details = details;
  }
}

/** Runs `parse`, and turns its `InvalidInput` into an error of this `type`. */
export function asAlexaError<T>(type: ErrorType, preface: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof InvalidInput ? new AlexaError(type, preface + error.message) : error;
  }
}
