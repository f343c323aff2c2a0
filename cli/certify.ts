import type { Command } from 'commander';
import type { CertifyFlags } from './certify/setup.ts';
import { addDeviceCloudFlags, parsePort, parseUrl } from './dev/flags.ts';
import { type ProcessContext, thisProcess } from './process-context.ts';

const HELP = `
The file is as for "devices import". Give a test account's devices, each with its present state: that is what
they are put back to. This is not Amazon's certification.

Environment:
  WEBHOOK_SECRET   in place of --webhook-secret

Exit code: 0 if no check fails, 1 if any fails, 2 if the checks could not run.

Examples:
  alexa-smart-home certify devices.jsonl --device-cloud shadow --shadow shadow.json
  alexa-smart-home certify devices.jsonl --device-cloud-url http://localhost:3000/alexa --webhook-secret "$WEBHOOK_SECRET"`;

export function addCertifyCommand(program: Command, context: ProcessContext = thisProcess): void {
  addDeviceCloudFlags(program.command('certify'))
    .summary('check your backend or firmware with the directives that your devices declare')
    .description(
      'Behave like Alexa towards your device cloud, through the real handlers, and report each rule that it must keep. ' +
        'It moves real devices, and puts them back.',
    )
    .argument('<file>', 'the devices, as JSON Lines or JSON; - is standard input')
    .option('--device-cloud-url <url>', 'your webhook', parseUrl)
    .option('--webhook-secret <whsec_…>', 'the secret that signs calls to it')
    .option(
      '--port <number>',
      'where the state API takes late outcomes (default: 4300, as for dev)',
      parsePort,
    )
    .option(
      '--risky',
      'also work locks, alarms, doors, heating, cooking and scenes, and send what cannot be undone',
    )
    .option('--encoding <name>', "the file's, such as windows-1252 (default: UTF-8 or UTF-16)")
    .option('--json', 'print only {"checks": [...]}')
    .addHelpText('after', HELP)
    .action(async (file: string, flags: CertifyFlags) => {
      const { runCertify } = await import('./certify/run.ts');
      await runCertify(file, flags, context);
    });
}
