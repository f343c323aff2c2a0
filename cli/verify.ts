import type { Command } from 'commander';
import { type ProcessContext, thisProcess } from './process-context.ts';
import type { VerifyFlags } from './verify/deployment.ts';

const HELP = `
It moves no device and prints no secret. What it cannot check is unknown.

Environment:
  VERIFY_ACCESS_TOKEN   a test user's access token from your login, for a discovery in each region

Exit code: 0 if no check fails, 1 if any fails, 2 if the checks could not run.

Examples:
  cdk deploy --all --outputs-file cdk-outputs.json
  alexa-smart-home verify
  VERIFY_ACCESS_TOKEN=... alexa-smart-home verify --stack AcmeLights --profile acme --json`;

export function addVerifyCommand(program: Command, context: ProcessContext = thisProcess): void {
  program
    .command('verify')
    .description('check a deployed stack: its endpoints, secrets, neighbours, queue and alarms')
    .option('--outputs <files...>', 'what "cdk deploy --outputs-file" wrote', ['cdk-outputs.json'])
    .option('--stack <name>', "the skill's home stack, if the outputs hold several skills")
    .option('--aws-region <region>', 'the home region (default: that of the outputs or the profile)')
    .option('--profile <name>', 'the AWS profile to use')
    .option('--state-api-url <url>', "where this machine reaches the state API (default: the outputs')")
    .option('--json', 'print only {"checks": [...]}')
    .addHelpText('after', HELP)
    .action(async (flags: VerifyFlags) => {
      const { runVerify } = await import('./verify/run.ts');
      await runVerify(flags, context);
    });
}
