import { type Command, Option } from 'commander';

export const clientAuth = (flag: string, description: string): Option =>
  new Option(`${flag} <style>`, description).choices(['basic', 'body']);

export function withLoginOptions(command: Command): Command {
  return command
    .optionsGroup('Browser login, in place of DOCTOR_REFRESH_TOKEN:')
    .option('--authorize-url <url>', "the Web Authorization URI on the skill's Account Linking page")
    .option('--scope <scopes>', "the skill's scopes", 'openid')
    .option(
      '--redirect-uri <url>',
      'a loopback address that the client allows',
      'http://localhost:8976/callback',
    )
    .option('--pkce', "the skill's PKCE switch is on, so sign in with PKCE")
    .option('--no-open', 'print the login address without opening a browser');
}
