import type { Verification } from '../../lambda/operator/verification/contract.ts';
import { type Finding, gravest, unknown } from '../../protocol/finding.ts';
import { type Check, report } from '../checks/report.ts';
import type { ProcessContext } from '../process-context.ts';
import { UsageError } from '../usage-error.ts';
import { Account, findingOf, Outdated } from './account.ts';
import { checkAlarms } from './checks/alarms.ts';
import { checkDiscovery, checkEndpoint } from './checks/endpoint.ts';
import { checkNotPublic, checkSkillOnly } from './checks/permissions.ts';
import { checkQueue } from './checks/queue.ts';
import { checkStateApi } from './checks/state-api.ts';
import { type Deployment, readDeployment, type VerifyFlags } from './deployment.ts';
import { checkOf, type RuleId } from './rules.ts';

const LEFT_OUT =
  'The outputs lack this region, so nothing there was checked. Write them with "cdk deploy --all".';

/** Prints the report and sets the exit code. Throws `UsageError` if the checks cannot run. */
export async function runVerify(flags: VerifyFlags, context: ProcessContext): Promise<void> {
  const deployment = await readDeployment(flags);
  const account = await Account.open(deployment.homeRegion, flags.profile);
  const checks = await runChecks(account, deployment, context);
  // Otherwise expired credentials would give exit code 0.
  if (checks.every(({ status }) => status === 'unknown'))
    throw new UsageError(`no check could run. ${checks[0]?.saw}`);
  report(checks, flags, context);
}

function runChecks(
  account: Account,
  deployment: Deployment,
  { env, clock }: ProcessContext,
): Promise<Check[]> {
  const { name, skillId, endpoints, regionsLeftOut } = deployment;
  const token = env.VERIFY_ACCESS_TOKEN?.trim().replace(/^Bearer +/i, '');
  const directive = account.verify(`${name}-directive:live`, 'dependencies');
  // The reporter of an earlier release would take the request for a sweep.
  const unlessOutdated = directive.catch((error: unknown) => {
    if (error instanceof Outdated) throw error;
  });
  const ingest = unlessOutdated.then(() => account.verify(`${name}-ingest`, 'dependencies'));
  const reporter = unlessOutdated.then(() => account.verify(`${name}-reporter`, 'dependencies'));

  /** The findings of a Lambda. If it gave none, the fault is not known to lie with what it would have checked. */
  const inside = (
    lambda: Promise<Verification>,
    pick: (seen: Verification) => Finding | readonly Finding[] | undefined | Promise<Finding>,
  ): Promise<Finding[]> =>
    lambda.then(
      async (seen) => [(await pick(seen)) ?? []].flat(),
      (error: unknown) => [unknown(findingOf(error).saw)],
    );
  const check = async (id: RuleId, parts: Promise<Finding | Finding[]>[], place?: string): Promise<Check> =>
    checkOf(id, gravest((await Promise.all(parts.map((part) => part.catch(findingOf)))).flat()), place);
  const awsRegions = new Set([account.homeRegion, ...endpoints.map(({ awsRegion }) => awsRegion)]);

  return Promise.all([
    ...endpoints.flatMap((endpoint) => [
      check('endpoint', [checkEndpoint(account, endpoint, skillId)], endpoint.region),
      check('skill-only', [checkSkillOnly(account, endpoint, skillId)], endpoint.region),
    ]),
    ...regionsLeftOut.map((region) => checkOf('endpoint', unknown(LEFT_OUT), region)),
    check(
      'secrets',
      [directive, ingest, reporter].map((lambda) => inside(lambda, ({ secrets }) => secrets)),
    ),
    check('lwa', [inside(directive, ({ lwa }) => lwa)]),
    check('login-servers', [inside(directive, ({ loginServers }) => loginServers)]),
    check('signed-call', [inside(directive, ({ signedCall }) => signedCall)]),
    check('unsigned-call', [
      inside(directive, ({ functionArn, signedCall, unsignedCall }) =>
        functionArn ? checkNotPublic(account, functionArn, signedCall?.status === 'pass') : unsignedCall,
      ),
    ]),
    check('state-api', [checkStateApi(account, deployment)]),
    check('queue', [checkQueue(account, name, clock), reporter.then(() => [])]),
    ...[...awsRegions].map((region) => check('alarms', [checkAlarms(account, name, region)], region)),
    ...endpoints.map((endpoint) =>
      check('discovery', [checkDiscovery(account, endpoint, token)], endpoint.region),
    ),
  ]);
}
