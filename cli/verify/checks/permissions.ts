import { GetPolicyCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { member } from '../../../protocol/alexa/reply-address.ts';
import { type Finding, fail, gravest, pass, unknown, warn } from '../../../protocol/finding.ts';
import { isObject, tryParseJson } from '../../../protocol/json.ts';
import type { Account } from '../account.ts';
import type { Endpoint } from '../deployment.ts';

const SMART_HOME = 'alexa-connectedhome.amazon.com';
const SKILL_EVENTS = 'alexa-appkit.amazon.com';
/** Services that hand on anyone's HTTP request, unless their own settings refuse it. */
const HTTP_SERVICES = ['apigateway.amazonaws.com', 'elasticloadbalancing.amazonaws.com'];
/** Conditions that hold a wildcard principal to known callers. A function URL's condition does not. */
const NARROWING = /^aws:(Source|Principal)/i;

/** One principal that a function's resource policy lets in. */
interface Permission {
  readonly principal: string;
  readonly conditions: readonly string[];
  readonly skillId: unknown;
}

/**
 * Directives carry no skill id, so the endpoint's resource policy is the only check on which skill is calling. The
 * function's own policy counts too: it would let a caller in beside the alias.
 */
export async function checkSkillOnly(account: Account, { arn }: Endpoint, skillId: string): Promise<Finding> {
  const [ofAlias = [], ofFunction = []] = await Promise.all(
    [arn, unqualified(arn)].map((each) => permissionsOf(account, each)),
  );
  const isOurs = (permission: Permission): boolean =>
    [SMART_HOME, SKILL_EVENTS].includes(permission.principal) && permission.skillId === skillId;
  const letsIn = (service: string): boolean =>
    ofAlias.some((each) => isOurs(each) && each.principal === service);
  return gravest([
    ...[...ofAlias, ...ofFunction]
      .filter((each) => !isOurs(each))
      .map((each) => fail(`It lets in ${each.principal}, for ${each.skillId ?? 'any skill'}.`)),
    letsIn(SMART_HOME)
      ? pass(`Its policy lets in only ${skillId}.`)
      : fail("It does not let in this skill's directives."),
    ...(letsIn(SKILL_EVENTS) ? [] : [warn("It does not let in this skill's events.")]),
  ]);
}

/**
 * IAM guards the maker's Lambda in place of a signature, unless its policy or its alias's opens it to everyone.
 *
 * @param hasAnswered Whether the function is known to exist. Lambda reports a missing one as it does a missing policy.
 */
export async function checkNotPublic(account: Account, arn: string, hasAnswered: boolean): Promise<Finding> {
  const arns = [...new Set([arn, unqualified(arn)])];
  const permissions = (await Promise.all(arns.map((each) => permissionsOf(account, each)))).flat();
  const isPublic = permissions.some(
    ({ principal, conditions }) => principal === '*' && !conditions.some((key) => NARROWING.test(key)),
  );
  if (isPublic) return fail(`The policy of ${arn} lets anyone in.`);
  const front = permissions.find(({ principal }) => HTTP_SERVICES.includes(principal));
  if (front) return unknown(`${arn} lets in ${front.principal}, whose own settings decide who may call.`);
  return hasAnswered || permissions.length > 0
    ? pass(`Only callers whom IAM allows can invoke ${arn}.`)
    : unknown(`${arn} has no policy, or does not exist.`);
}

const unqualified = (arn: string): string => arn.split(':').slice(0, 7).join(':');

async function permissionsOf(account: Account, arn: string): Promise<Permission[]> {
  const parts = arn.split(':');
  const request = new GetPolicyCommand({ FunctionName: unqualified(arn), Qualifier: parts[7] });
  const { Policy = '' } = await account
    .using(LambdaClient, parts[3] ?? account.homeRegion, (lambda) => lambda.send(request))
    .catch((error: Error) => {
      // Lambda gives this error for a function that has no policy, too.
      if (error.name === 'ResourceNotFoundException') return { Policy: undefined };
      throw error;
    });
  return [member(tryParseJson(Policy), 'Statement')]
    .flat()
    .filter((statement) => member(statement, 'Effect') === 'Allow')
    .flatMap((statement) => {
      const conditions = valuesOf(member(statement, 'Condition')).flatMap((each) =>
        isObject(each) ? Object.keys(each) : [],
      );
      const skillId = member(statement, 'Condition', 'StringEquals', 'lambda:EventSourceToken');
      return valuesOf(member(statement, 'Principal')).map((each) => ({
        principal: String(each),
        conditions,
        skillId,
      }));
    });
}

const valuesOf = (value: unknown): unknown[] => (isObject(value) ? Object.values(value) : [value]).flat();
