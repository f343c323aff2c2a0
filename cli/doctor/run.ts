import { Endpoint } from '../../lambda/account-linking/endpoint.ts';
import { TimedClient } from '../../lambda/account-linking/exchange.ts';
import { Inspector } from '../../lambda/account-linking/inspector.ts';
import { Link } from '../../lambda/account-linking/link.ts';
import { report } from '../checks/report.ts';
import { type ProcessContext, thisProcess } from '../process-context.ts';
import { Progress } from '../progress.ts';
import { signIn } from './browser-login.ts';
import { type Examination, examine, type Findings } from './examine.ts';
import { checksOf } from './report.ts';
import { type DoctorFlags, readSetup, type Setup } from './setup.ts';

/** Prints the report and sets the exit code. Throws `UsageError` if the checks cannot run. */
export async function runDoctor(flags: DoctorFlags, context: ProcessContext = thisProcess): Promise<void> {
  const { env, clock, stderr } = context;
  const setup = readSetup(flags, env);
  const progress = new Progress(stderr, clock);
  const timedClient = new TimedClient('doctor', clock);
  progress.note('Use a test account: a check may revoke its refresh token, which unlinks that account.');
  const findings = await runChecks(setup, timedClient, progress, context).finally(() => {
    progress.clear();
    return timedClient.close();
  });

  report(checksOf(findings, setup), flags, context);
}

async function runChecks(
  setup: Setup,
  timedClient: TimedClient,
  progress: Progress,
  context: ProcessContext,
): Promise<Findings> {
  const { start } = setup;
  const endpoint = new Endpoint(setup.token, timedClient);
  const { refreshToken, login } =
    'refreshToken' in start
      ? { ...start, login: undefined }
      : await signIn(start, endpoint, progress, context).then((login) => ({ ...login, login }));
  const link = new Link(endpoint, refreshToken);
  const previous = previousOf(setup, link, timedClient);
  const inspector = new Inspector(setup, timedClient);
  const findings = await examine({
    setup,
    link,
    login,
    previous,
    inspector,
    timedClient,
    progress,
    clock: context.clock,
  });

  if (endpoint.refusedBasic) {
    progress.note('The server refused HTTP Basic. In the skill, choose "Credentials in request body".');
  }
  if (!login && link.latestToken !== refreshToken) {
    progress.note('The server rotated DOCTOR_REFRESH_TOKEN, so another run needs a new one.');
  }
  return findings;
}

function previousOf({ previous }: Setup, current: Link, timedClient: TimedClient): Examination['previous'] {
  if (!previous) return undefined;
  const endpoint = new Endpoint(previous, timedClient);
  if (previous.refreshToken === undefined) return { endpoint };
  // If both variables have the same token, share one link. Reusing a rotated token could revoke all of its
  // successors.
  const isSameLink = previous.refreshToken === current.latestToken;
  return { endpoint, link: isSameLink ? current : new Link(endpoint, previous.refreshToken) };
}
