// `cdk-alexa-smart-home/testing`: the local runner, for a maker's own tests. It loads no CDK.

export { startLocalSkill } from './start.ts';
export type {
  AlexaAccount,
  AlexaDevice,
  AlexaReport,
  LocalDeviceCloud,
  LocalSkill,
  LocalSkillOptions,
  WaitOptions,
} from './types.ts';
