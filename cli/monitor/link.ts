import { Endpoint } from '../../lambda/account-linking/endpoint.ts';
import { TimedClient } from '../../lambda/account-linking/exchange.ts';
import type { ClientAuth } from '../../lambda/identity/client-auth.ts';
import type { TargetOptions } from '../admin/target.ts';
import { signIn } from '../doctor/browser-login.ts';
import { clientOf, type LoginFlags, startOf } from '../doctor/setup.ts';
import { printable } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';
import { Progress } from '../progress.ts';
import { UsageError } from '../usage-error.ts';
import { askMonitor } from './ask.ts';

export interface LinkOptions extends TargetOptions, LoginFlags {
  readonly clientId: string;
  readonly clientAuth?: ClientAuth;
  readonly replace?: boolean;
}

export async function linkAccount(
  name: string,
  options: LinkOptions,
  context: ProcessContext,
): Promise<void> {
  const { env, clock, stdout, stderr } = context;
  const { clientAuth } = options;
  const client = clientOf(options, env);
  const start = startOf(options, env);

  const { accounts } = await askMonitor(options, { action: 'status' });
  const account = accounts.find((each) => each.name === name);
  if (!account) {
    const known = accounts.map((each) => each.name).join(', ');
    throw new UsageError(printable(`the deployed linkMonitor has no account ${name}, only ${known}`));
  }
  if (account.link && !account.link.refused && !options.replace)
    throw new UsageError(
      `${name} has been linked since ${account.link.linkedAt}. Pass --replace to start anew`,
    );

  const timedClient = new TimedClient('link monitor', clock);
  const endpoint = new Endpoint({ url: account.tokenUrl, client, clientAuth }, timedClient);
  const { refreshToken } =
    'refreshToken' in start
      ? start
      : await signIn(start, endpoint, new Progress(stderr, clock), context).finally(() =>
          timedClient.close(),
        );
  await askMonitor(options, { action: 'link', name, ...client, clientAuth, refreshToken });
  stdout.write(`${name} is linked at ${endpoint.name}. The monitor checks it within five minutes.\n`);
}
