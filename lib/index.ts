export type { AlexaRegion } from '../protocol/alexa/regions.ts';
export type { ShadowKey, ShadowKeys } from '../protocol/maker/shadow/keys.ts';
export { CognitoAccountLinking } from './cognito/cognito-account-linking.ts';
export type { CognitoAccountLinkingProps, RefreshTokenRotation } from './cognito/linking-props.ts';
export type { AppLinkingOptions } from './props/app-linking.ts';
export type { Network, SecurityControls, StateApiControls, StateApiDomain } from './props/control-props.ts';
export type {
  IdentityServer,
  IntrospectionServer,
  JwtServer,
  LoginWithAmazonServer,
  UserinfoServer,
} from './props/identity-server.ts';
export type { LinkMonitorAccount, LinkMonitorOptions } from './props/link-monitor.ts';
export type {
  ApiKeyAuth,
  Capacity,
  DeviceCloud,
  DeviceDefaults,
  DirectiveCapacity,
  IamAuth,
  IotDeviceCloud,
  LambdaDeviceCloud,
  ReporterCapacity,
  ShadowDeviceCloud,
  SmartHomeSkillProps,
  StateApiOptions,
  WebhookDeviceCloud,
} from './props/skill-props.ts';
export { type RegionalEndpoint, SmartHomeSkill } from './smart-home-skill.ts';
