import type { Command } from 'commander';
import { withDeployedOptions } from './admin/target.ts';
import { clientAuth, withLoginOptions } from './doctor/options.ts';
import type { LinkOptions } from './monitor/link.ts';
import type { StatusOptions } from './monitor/status.ts';
import { type ProcessContext, thisProcess } from './process-context.ts';

const LINK_HELP = `
Environment:
  DOCTOR_CLIENT_SECRET   the secret on the skill's Account Linking page; unset for a public client
  DOCTOR_REFRESH_TOKEN   a fresh refresh token of the test account, which nothing else may use afterwards

Examples:
  DOCTOR_CLIENT_SECRET=... alexa-smart-home monitor link main --client-id alexa \\
    --authorize-url https://login.example.com/authorize --scope "openid offline_access"`;

const STATUS_HELP = `
Exit code: 1 if a rule is broken or the monitor has stopped.

Examples:
  alexa-smart-home monitor status --json`;

export function addMonitorCommand(program: Command, context: ProcessContext = thisProcess): void {
  const monitor = program
    .command('monitor')
    .description('link the test accounts of the link monitor, and show what it has seen')
    .addHelpText(
      'after',
      '\nExamples:\n  alexa-smart-home monitor status\n  alexa-smart-home monitor link --help',
    );

  const link = monitor
    .command('link')
    .description('sign a test account in, and hand its tokens to the link monitor')
    .argument('<name>', "the account's name in the linkMonitor prop")
    .requiredOption('--client-id <id>', "the client id on the skill's Account Linking page")
    .addOption(clientAuth('--client-auth', 'where the secret goes; by default basic, then body if refused'))
    .option('--replace', 'replace a link that still works, and lose its age');
  withLoginOptions(withDeployedOptions(link, 'monitor'))
    .addHelpText('after', LINK_HELP)
    .action(async (name: string, options: LinkOptions) => {
      const { linkAccount } = await import('./monitor/link.ts');
      await linkAccount(name, options, context);
    });

  const status = monitor
    .command('status')
    .description("show each test account's age, its last refresh and each rule")
    .option('--json', 'print only JSON');
  withDeployedOptions(status, 'monitor')
    .addHelpText('after', STATUS_HELP)
    .action(async (options: StatusOptions) => {
      const { showStatus } = await import('./monitor/status.ts');
      await showStatus(options, context);
    });
}
