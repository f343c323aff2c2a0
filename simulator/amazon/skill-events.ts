import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../protocol/json.ts';
import type { Account } from './accounts.ts';

// Builds skill events as Alexa sends them.

export function accountLinked(skillId: string, account: Account): JsonObject {
  return skillEvent(skillId, account, 'SkillAccountLinked', { accessToken: account.makerToken });
}

export function skillDisabled(skillId: string, account: Account): JsonObject {
  return skillEvent(skillId, account, 'SkillDisabled', { userInformationPersistenceStatus: 'NOT_PERSISTED' });
}

function skillEvent(applicationId: string, { id }: Account, name: string, body: JsonObject): JsonObject {
  const time = new Date(Date.now()).toISOString().replace(/\.\d+/, '');
  return {
    version: '1.0',
    context: { System: { application: { applicationId }, user: { userId: id } } },
    request: {
      type: `AlexaSkillEvent.${name}`,
      requestId: randomUUID(),
      timestamp: time,
      eventCreationTime: time,
      eventPublishingTime: time,
      body,
    },
  };
}
