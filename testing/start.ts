import { StateClient } from '../client/index.ts';
import { linkAccount } from '../simulator/routes.ts';
import { Runner } from '../simulator/runner.ts';
import { alexaAccount } from './account.ts';
import { runnerOptions } from './runner-options.ts';
import type { LocalSkill, LocalSkillOptions } from './types.ts';

/**
 * Starts the local runner in this process, on loopback, with no users or devices. Several can run side by side.
 *
 * @throws If an option is wrong, or a port is in use.
 */
export async function startLocalSkill(options: LocalSkillOptions = {}): Promise<LocalSkill> {
  const settings = runnerOptions(options);
  // Silence the AWS SDK's warning that its later versions need a newer Node: the SDK's version is pinned.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const runner = new Runner();
  const system = await runner.start(options.port ?? 0, settings);
  const stopping = new AbortController();
  const deps = { alexa: system.alexa, reports: runner.reports, stopped: stopping.signal };
  let stopped: Promise<void> | undefined;
  return {
    url: runner.url,
    mqttUrl: runner.mqttUrl,
    client: new StateClient({ url: runner.url }),
    alexa: {
      link: async (userId, { region } = {}) =>
        alexaAccount(await linkAccount(system, { userId, region }), deps),
    },
    stop() {
      stopping.abort();
      stopped ??= runner.stop();
      return stopped;
    },
  };
}
