import { MAX_DEVICES } from '../../lambda/devices/device-quota.ts';
import type { DeviceEntry } from '../../lambda/operator/contract.ts';
import { webhookKey } from '../../protocol/maker/webhook-key.ts';
import type { RunnerOptions } from '../../simulator/runner.ts';
import { deviceCloudOptions } from '../dev/device-cloud.ts';
import type { DeviceCloudFlags } from '../dev/flags.ts';
import { readDeviceFile } from '../device-file/read.ts';
import { printable } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';
import { UsageError } from '../usage-error.ts';

export interface CertifyFlags extends DeviceCloudFlags {
  readonly port?: number;
  readonly risky?: boolean;
  readonly encoding?: string;
  readonly json?: boolean;
}

export interface SignedWebhook {
  readonly url: string;
  readonly key: Buffer;
}

export interface Setup extends CertifyFlags {
  /** Absent for the other kinds of device cloud, which `cloud` describes. */
  readonly webhook?: SignedWebhook;
  readonly cloud: RunnerOptions;
  readonly entries: readonly DeviceEntry[];
}

/** Guards against passing a whole fleet's import file by mistake, which would switch every customer's lights. */
const MAX_USERS = 5;

/** Throws `UsageError` for anything wrong with the flags or the file, before a device has been touched. */
export async function readSetup(
  path: string,
  flags: CertifyFlags,
  env: ProcessContext['env'],
): Promise<Setup> {
  const cloud = await deviceCloudOptions(flags);
  const webhook = (flags.deviceCloud ?? 'webhook') === 'webhook' ? webhookIn(flags, env) : undefined;
  const entries: DeviceEntry[] = [];
  for await (const line of readDeviceFile(path, flags.encoding)) {
    if ('entry' in line) entries.push(line.entry);
    else if (line.verdict === 'invalid')
      throw new UsageError(printable(`line ${line.line} of ${path}: ${line.detail}`));
    if (entries.length > MAX_DEVICES || usersIn(entries).length > MAX_USERS)
      throw new UsageError(
        `${path} has over ${MAX_USERS} users or ${MAX_DEVICES} devices. They would all be moved: give only a test account's`,
      );
  }
  return { ...flags, webhook, cloud, entries };
}

function webhookIn(
  { deviceCloudUrl: url, webhookSecret }: CertifyFlags,
  env: ProcessContext['env'],
): SignedWebhook {
  if (!url) throw new UsageError('give --device-cloud-url, or another kind with --device-cloud');
  const key = webhookKey(webhookSecret ?? env.WEBHOOK_SECRET ?? '');
  if (!key) throw new UsageError('give --webhook-secret or WEBHOOK_SECRET: whsec_ followed by base64');
  return { url, key };
}

export const usersIn = (entries: readonly DeviceEntry[]): string[] => [
  ...new Set(entries.map(({ userId }) => userId)),
];
