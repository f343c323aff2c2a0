import type { LambdaName } from '../../lambda/wiring/settings.ts';

export type Resource =
  | 'devicesTable'
  | 'grantsTable'
  | 'queue'
  | 'lwaSecret'
  | 'keyRingSecret'
  | 'webhookSecret'
  | 'makerFunction'
  | 'apiKeySecret'
  | 'appLinkingSecret'
  | 'identitySecrets'
  | 'commandTopics'
  | 'noticeTopics'
  | 'shadows'
  | 'homeAlias'
  | 'testLinks'
  | 'endpoints';

export type Access = Readonly<Partial<Record<Resource, readonly string[]>>>;

const table = (...calls: string[]): string[] => calls.map((call) => `dynamodb:${call}`);
const queue = (...calls: string[]): string[] => calls.map((call) => `sqs:${call}`);
const READ = ['secretsmanager:GetSecretValue'];
const INVOKE = ['lambda:InvokeFunction'];
const PUBLISH = ['iot:Publish'];
const READ_SHADOW = ['iot:GetThingShadow'];
const CHANGE_SHADOW = [...READ_SHADOW, 'iot:UpdateThingShadow'];

/** The IAM actions that each Lambda uses. The tests fail if one is missing, or is granted and never used. */
export const ACCESS: Readonly<Record<LambdaName, Access>> = {
  directive: {
    devicesTable: table('GetItem', 'UpdateItem', 'Query'),
    grantsTable: table('GetItem', 'UpdateItem'),
    queue: queue('SendMessage'),
    lwaSecret: READ,
    keyRingSecret: READ,
    webhookSecret: READ,
    makerFunction: INVOKE,
    identitySecrets: READ,
    commandTopics: PUBLISH,
    shadows: CHANGE_SHADOW,
  },
  forwarder: { homeAlias: INVOKE },
  monitor: { testLinks: table('GetItem', 'UpdateItem'), keyRingSecret: READ, endpoints: INVOKE },
  ingest: {
    devicesTable: table('GetItem', 'UpdateItem', 'Query'),
    grantsTable: table('GetItem', 'UpdateItem'),
    queue: queue('SendMessage'),
    apiKeySecret: READ,
    appLinkingSecret: READ,
    shadows: READ_SHADOW,
  },
  reporter: {
    devicesTable: table('GetItem', 'UpdateItem', 'Query', 'DeleteItem'),
    grantsTable: table('GetItem', 'UpdateItem', 'DeleteItem'),
    queue: queue('SendMessage', 'ChangeMessageVisibility', 'DeleteMessage'),
    lwaSecret: READ,
    keyRingSecret: READ,
    webhookSecret: READ,
    makerFunction: INVOKE,
    noticeTopics: PUBLISH,
    shadows: CHANGE_SHADOW,
  },
  admin: {
    devicesTable: table('GetItem', 'UpdateItem', 'Query'),
    grantsTable: table('GetItem', 'UpdateItem', 'Scan'),
    queue: queue('SendMessage'),
    lwaSecret: READ,
    keyRingSecret: READ,
    shadows: READ_SHADOW,
  },
};
