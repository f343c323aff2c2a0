import { type Command, Option } from 'commander';
import type { ManifestOptions } from './manifest/options.ts';

const list = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(/[\s,]+/).filter(Boolean),
];

export function addManifestCommand(program: Command): void {
  program
    .command('manifest')
    .description("write the ASK CLI's skill.json and account-linking.json from the stack's outputs")
    .option('--outputs <files...>', 'what "cdk deploy --outputs-file" wrote', ['cdk-outputs.json'])
    .option('--stack <names>', "the skill's home stack, if the outputs hold several skills", list)
    .option('--out-dir <dir>', 'where to write; files that are there are updated, not replaced', '.')
    .option('--name <name>', "the skill's name in the Alexa app (default: as it is, or the manufacturer's)")
    .option(
      '--locales <locales>',
      'such as en-US,de-DE (default: as they are, or English for each region)',
      list,
    )
    .option('--take-events', "send the skill's events to the stack, even if they go elsewhere now")
    .optionsGroup('For a login server other than CognitoAccountLinking:')
    .option('--authorize-url <url>', 'where customers sign in')
    .option('--token-url <url>', 'where Alexa gets and refreshes tokens')
    .option('--client-id <id>', 'the client that Alexa links with')
    .option('--scope <scopes>', 'at least one, such as openid,offline_access', list)
    .addOption(
      new Option('--client-auth <style>', 'how Alexa sends its credentials (default: basic)').choices([
        'basic',
        'body',
      ]),
    )
    .addHelpText(
      'after',
      `
Environment:
  ACCOUNT_LINKING_CLIENT_SECRET   that client's secret, which goes into account-linking.json

Examples:
  cdk deploy --all --outputs-file cdk-outputs.json
  alexa-smart-home manifest --name "Acme Lights" --locales en-US,de-DE
  alexa-smart-home manifest --client-id alexa --scope openid,offline_access \\
    --authorize-url https://login.example.com/authorize --token-url https://login.example.com/token`,
    )
    .action(async (options: ManifestOptions) => {
      const { writeManifest } = await import('./manifest/write-manifest.ts');
      console.log(await writeManifest(options, process.env.ACCOUNT_LINKING_CLIENT_SECRET?.trim()));
    });
}
