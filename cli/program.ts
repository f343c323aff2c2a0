import { Command, CommanderError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { addCertifyCommand } from './certify.ts';
import { addDevCommand } from './dev.ts';
import { addDevicesCommand } from './devices.ts';
import { addDoctorCommand } from './doctor.ts';
import { addGrantsCommand } from './grants.ts';
import { addInspectCommand } from './inspect.ts';
import { addManifestCommand } from './manifest.ts';
import { addMonitorCommand } from './monitor.ts';
import { addResyncCommand } from './resync.ts';
import { UsageError } from './usage-error.ts';
import { addVerifyCommand } from './verify.ts';

const USAGE_EXIT_CODE = 2;

export function createProgram(): Command {
  const program = new Command('alexa-smart-home')
    .description('Run, check and publish an Alexa Smart Home backend.')
    .version(manifest.version)
    .exitOverride()
    // Commander puts "Did you mean …?" on a second line.
    .configureOutput({ outputError: (text, write) => write(`${text.trim().replaceAll('\n', ' ')}\n`) })
    .addHelpText(
      'after',
      `
Examples:
  alexa-smart-home dev             run the whole system on this machine
  alexa-smart-home doctor --help   each command has examples of its own`,
    );
  addDevCommand(program);
  addManifestCommand(program);
  addVerifyCommand(program);
  addDoctorCommand(program);
  addMonitorCommand(program);
  addCertifyCommand(program);
  addDevicesCommand(program);
  addGrantsCommand(program);
  addInspectCommand(program);
  addResyncCommand(program);
  return program;
}

export async function run(argv: readonly string[]): Promise<void> {
  try {
    await createProgram().parseAsync(argv);
  } catch (error) {
    if (error instanceof UsageError) console.error(`error: ${error.message}`);
    else if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : USAGE_EXIT_CODE;
  }
}
