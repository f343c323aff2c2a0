import type { Command } from 'commander';
import { addDeviceCloudFlags, type DevFlags, parsePort, parseText, parseUrl } from './dev/flags.ts';

const DEFAULT_PORT = 4300;

/** A flag that may be given several times. */
const repeated =
  (parse: (text: string) => string) =>
  (text: string, earlier: readonly string[] = []): string[] => [...earlier, parse(text)];

export function addDevCommand(program: Command): void {
  addDeviceCloudFlags(program.command('dev'))
    .description(
      'Run the whole system on this machine, with no AWS account. Each flag swaps one simulated part.',
    )
    .option('--port <number>', 'where to listen; 0 takes any free port', parsePort, DEFAULT_PORT)
    .option('--no-demo', 'start with no users or devices')
    .option(
      '--data-dir <folder>',
      'keep the tables, the queue and the sealing key across restarts',
      parseText,
    )
    .option('--device-cloud-url <url>', 'your webhook, in place of the virtual home', parseUrl)
    .option('--webhook-secret <whsec_…>', 'the secret that signs calls to it')
    .option('--pull-discovery', 'ask your webhook for the devices on Discover')
    .option('--introspection-url <url>', 'check tokens at your OAuth server', repeated(parseUrl))
    .option('--userinfo-url <url>', 'check tokens at its userinfo endpoint', repeated(parseUrl))
    .option('--issuer <url>', 'check tokens as JWTs of this issuer', repeated(parseUrl))
    .option('--login-with-amazon [url]', 'check tokens at Amazon, or at a stand-in for its API', parseUrl)
    .option('--client-id <id>', 'a client that tokens must have been issued to', repeated(parseText))
    .option('--user-claim <name>', 'the claim that names the user, in place of sub', parseText)
    .option('--lwa-url <url>', "another stand-in for Login with Amazon's token endpoint", parseUrl)
    .option('--gateway-url <url>', 'another event gateway; {region} becomes NA, EU or FE', parseUrl)
    .option('--verbose', "print the Lambdas' whole log, and not only warnings and errors")
    .addHelpText(
      'after',
      `
Give several login servers or clients to try a migration. The servers then have the same users.

Environment:
  INTROSPECTION_CLIENT_ID, INTROSPECTION_CLIENT_SECRET   our credentials at --introspection-url
  LWA_CLIENT_ID, LWA_CLIENT_SECRET                       our credentials at --lwa-url

Examples:
  alexa-smart-home dev
  alexa-smart-home dev --no-demo --device-cloud-url http://localhost:3000/alexa --webhook-secret "$WEBHOOK_SECRET"
  alexa-smart-home dev --device-cloud shadow --shadow shadow.json
  alexa-smart-home dev --issuer https://login.example.com --client-id alexa`,
    )
    .action(async (flags: DevFlags) => {
      const { runDev } = await import('./dev/run.ts');
      await runDev(flags);
    });
}
