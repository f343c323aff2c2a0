import type { Command } from 'commander';
import { withTargetOptions } from './admin/target.ts';
import type { InspectOptions } from './inspect/run.ts';
import { type ProcessContext, thisProcess } from './process-context.ts';

const HELP = `
It changes nothing, and prints no token.

Examples:
  alexa-smart-home inspect user-7
  alexa-smart-home inspect user-7 lamp-1 --url http://127.0.0.1:4300 --json`;

export function addInspectCommand(program: Command, context: ProcessContext = thisProcess): void {
  const command = program
    .command('inspect')
    .description("show a customer's links, shares and devices, and what Alexa has yet to be sent")
    .argument('<user>', "the user's id at your login")
    .argument('[device]', 'only this device, by its id or its endpoint id')
    .option('--json', 'print only JSON');
  withTargetOptions(command)
    .addHelpText('after', HELP)
    .action(async (userId: string, deviceId: string | undefined, options: InspectOptions) => {
      const { inspect } = await import('./inspect/run.ts');
      await inspect({ userId, deviceId }, options, context);
    });
}
