import type { Command } from 'commander';
import { clientAuth, withLoginOptions } from './doctor/options.ts';
import type { DoctorFlags } from './doctor/setup.ts';
import type { ProcessContext } from './process-context.ts';

const HELP = `
Environment:
  DOCTOR_CLIENT_SECRET            the secret on the skill's Account Linking page; unset for a public client
  DOCTOR_REFRESH_TOKEN            a fresh refresh token of a TEST account: a check may revoke it
  DOCTOR_PREVIOUS_CLIENT_SECRET   the secret from before a migration, if it differs
  DOCTOR_PREVIOUS_REFRESH_TOKEN   a test account's refresh token from before the migration
  INTROSPECTION_CLIENT_ID, INTROSPECTION_CLIENT_SECRET
                                  for --introspection-url, if Alexa's client may not introspect

Exit code: 0 if no check fails, 1 if any fails, 2 if the checks could not run.

Examples:
  DOCTOR_CLIENT_SECRET=... DOCTOR_REFRESH_TOKEN=... alexa-smart-home doctor \\
    --token-url https://login.example.com/oauth/token --client-id alexa \\
    --userinfo-url https://login.example.com/userinfo

  DOCTOR_CLIENT_SECRET=... alexa-smart-home doctor --json \\
    --token-url https://login.example.com/oauth/token --client-id alexa \\
    --authorize-url https://login.example.com/authorize --scope "openid offline_access"`;

export function addDoctorCommand(program: Command, context?: ProcessContext): void {
  const command = program
    .command('doctor')
    .summary("check your OAuth server against Amazon's account-linking rules")
    .description(
      'Behave like Alexa towards your OAuth server, and report each rule that keeps customers linked. ' +
        'It takes about 30 s if the server rotates refresh tokens.',
    )
    .requiredOption('--token-url <url>', "the Access Token URI on the skill's Account Linking page")
    .requiredOption('--client-id <id>', 'the client id on that page')
    .addOption(clientAuth('--client-auth', 'where the secret goes; by default basic, then body if refused'))
    .option('--userinfo-url <url>', 'where to try access tokens')
    .option('--introspection-url <url>', 'where to ask about access and refresh tokens')
    .option('--user-claim <name>', 'the claim that names the user, in place of sub')
    .option('--json', 'print only {"checks": [...]}');
  withLoginOptions(command)
    .optionsGroup('After a migration:')
    .option('--previous-token-url <url>', 'the token address that existing links were made with')
    .option('--previous-client-id <id>', 'the client that they were made with')
    .addOption(clientAuth('--previous-client-auth', 'where its secret goes'))
    .addHelpText('after', HELP)
    .action(async (flags: DoctorFlags) => {
      const { runDoctor } = await import('./doctor/run.ts');
      await runDoctor(flags, context);
    });
}
