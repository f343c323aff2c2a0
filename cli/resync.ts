import { type Command, InvalidArgumentError } from 'commander';
import { withTargetOptions } from './admin/target.ts';
import { type ProcessContext, thisProcess } from './process-context.ts';
import type { ResyncOptions } from './resync/run.ts';

const DEFAULT_RATE = 5;

const HELP = `
Each device makes two reports for each grant, which share the queue with live changes. They start no routine.
Ctrl-C stops it, and it says how to go on. It lists the users who got nothing, and exits 1 if it stopped early.

Examples:
  alexa-smart-home resync user-7
  alexa-smart-home resync --file users.txt
  alexa-smart-home resync --all --rate 20 --after user-7`;

export function addResyncCommand(program: Command, context: ProcessContext = thisProcess): void {
  const command = program
    .command('resync')
    .description("send users' devices and state to Alexa again")
    .argument('[users...]', "the users' ids at your login")
    .option('--file <file>', 'a user id on each line; - is standard input')
    .option('--encoding <name>', "the file's, such as windows-1252 (default: UTF-8 or UTF-16)")
    .option('--all', 'every user with a working grant')
    .option('--rate <number>', 'users a second', parseRate, DEFAULT_RATE)
    .option('--after <user>', 'go on after this user, where an earlier run stopped');
  withTargetOptions(command)
    .addHelpText('after', HELP)
    .action(async (userIds: string[], options: ResyncOptions) => {
      const { resync } = await import('./resync/run.ts');
      await resync(userIds, options, context);
    });
}

function parseRate(text: string): number {
  if (!/^\d*\.?\d+$/.test(text.trim()) || Number(text) === 0)
    throw new InvalidArgumentError('It must be a number above 0, such as 20 or 0.5.');
  return Number(text);
}
