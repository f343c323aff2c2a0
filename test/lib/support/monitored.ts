import { Key } from 'aws-cdk-lib/aws-kms';
import { SmartHomeSkill } from '../../../lib/index.ts';
import { PROPS, synthesize } from './apps.ts';
import { importedVpc } from './controlled.ts';

export const TEST_ACCOUNTS = [
  { name: 'main', tokenUrl: 'https://login.example.com/token' },
  { name: 'idle', tokenUrl: 'https://login.example.com/token', restDays: 370, mayRevoke: true },
];

let synthesized: ReturnType<typeof synthesize>;

/** A skill with a link monitor. */
export function monitored() {
  synthesized ??= synthesize(
    'us-east-1',
    (stack) =>
      new SmartHomeSkill(stack, 'Skill', {
        ...PROPS,
        alexaRegions: ['NA', 'EU'],
        linkMonitor: { accounts: TEST_ACCOUNTS },
        encryptionKey: new Key(stack, 'Key', { enableKeyRotation: true }),
        network: { vpc: importedVpc(stack) },
        tracing: true,
      }),
  );
  return synthesized;
}
