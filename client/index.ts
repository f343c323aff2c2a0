// `cdk-alexa-smart-home/client`: for a maker's backend. It loads neither CDK, the simulator nor the AWS SDK.

export type { ShadowKey, ShadowKeys } from '../protocol/maker/shadow/keys.ts';
export type { AwsCredentials, StateClientAuth } from './state-api/auth.ts';
export { StateApiError } from './state-api/error.ts';
export { StateClient } from './state-api/state-client.ts';
export type { StateClientOptions } from './state-api/transport.ts';
export type { CommandOf, DefinedDevice, StateOf } from './typed/define-device.ts';
export { defineDevice } from './typed/define-device.ts';
export type {
  AppLink,
  AppLinkCodes,
  AppLinkResult,
  Change,
  ChangeResult,
  Command,
  Device,
  DeviceEvent,
  DevicePatch,
  Member,
  Notice,
  Outcome,
  Problem,
  Receipt,
  ResyncAnswer,
  StateAnswer,
  StatePost,
  StoredDevice,
  User,
  UserExport,
  Warning,
} from './types.ts';
export { lambdaDeviceCloud } from './webhook/invocation.ts';
export { lambdaWebhook } from './webhook/lambda.ts';
export { nodeWebhook } from './webhook/node.ts';
export type { CommandAnswer, DeviceCloudHandlers, WebhookOptions } from './webhook/options.ts';
