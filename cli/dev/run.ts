import { BadDataDir } from '../../simulator/bad-data-dir.ts';
import { hasOwnDevices } from '../../simulator/console/setup.ts';
import { Runner } from '../../simulator/runner.ts';
import { hasHome, playStory } from '../../simulator/story.ts';
import type { System } from '../../simulator/system.ts';
import { UsageError } from '../usage-error.ts';
import { deviceCloudOptions, portProblem } from './device-cloud.ts';
import type { DevFlags } from './flags.ts';
import { printWarnings, thingsToTry } from './printing.ts';
import { systemOptions } from './system-options.ts';

const TIME_TO_STOP = 3000;

export async function runDev(flags: DevFlags): Promise<void> {
  // Silence the AWS SDK's warning that its later versions need a newer Node: the SDK's version is pinned.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const options = systemOptions(flags, process.env, await deviceCloudOptions(flags));
  const isAllSimulated = !(
    hasOwnDevices(options) ||
    options.identity ||
    options.lwaUrl ||
    options.gatewayUrl
  );
  const wantsStory = flags.demo && isAllSimulated;
  let isResumed = false;
  const story = async (system: System): Promise<void> => {
    isResumed = await hasHome(system);
    if (isResumed) return console.log('The demo is left out, as the data folder has a home already.');
    console.log('The real handlers are running on this machine, with AWS, Amazon and a home simulated.\n');
    await playStory(system, console.log);
    console.log();
  };

  const runner = new Runner();
  const log = flags.verbose ? (_lambda: string, line: string): void => console.error(line) : printWarnings;
  await runner
    .start(flags.port, { ...options, log }, wantsStory ? story : undefined)
    .catch((error: unknown) => {
      throw explained(error, flags);
    });
  stopOnSignal(runner);

  if (flags.demo && !isAllSimulated) console.log('The demo is left out, as it needs every part simulated.');
  if (runner.mqttUrl)
    console.log(`Devices connect to ${runner.mqttUrl}, with the thing's name as the client id.`);
  console.log(`Ready at ${runner.url}. Open it for the console, or try:\n`);
  const lines = thingsToTry(runner.url, options, wantsStory);
  // Only the last line suits any home: the others need the demo's lamp.
  for (const line of isResumed ? lines.slice(-1) : lines) console.log(`  ${line}`);
  console.log('\nCtrl-C stops everything.');
}

function explained(error: unknown, { port, mqttPort, dataDir }: DevFlags): unknown {
  const failure = error as NodeJS.ErrnoException & { port?: number };
  const { code, syscall, path } = failure;
  if (syscall === 'listen')
    return portProblem(failure, failure.port === port && port !== mqttPort ? '--port' : '--mqtt-port');
  if (error instanceof BadDataDir) return new UsageError(`--data-dir: ${error.message}`);
  return dataDir && path ? new UsageError(`--data-dir: ${path} cannot be used (${code})`) : error;
}

function stopOnSignal(runner: Runner): void {
  let isStopping = false;
  const stop = (): void => {
    // One Ctrl-C arrives twice: from the terminal, and forwarded by npm.
    if (isStopping) return;
    isStopping = true;
    setTimeout(() => process.exit(0), TIME_TO_STOP);
    void runner.stop().finally(() => process.exit(0));
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
}
