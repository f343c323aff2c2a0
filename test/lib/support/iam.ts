import { runSimulation } from '@cloud-copilot/iam-simulate';
import { ACCOUNT } from './template.ts';

const Version = '2012-10-17';
const accountOf = (arn) => arn.split(':')[4] ?? ACCOUNT;

/** What a key's default policy says, and what another account must say of its secret: the roles decide. */
const TRUSTS_THE_ACCOUNT = {
  Version,
  Statement: [
    { Effect: 'Allow', Principal: { AWS: `arn:aws:iam::${ACCOUNT}:root` }, Action: '*', Resource: '*' },
  ],
};

const verdicts = new Map();

/** Whether a role with these statements may make the request, in the judgement of iam-simulate. */
export function allows(Statement, action, arn, contextVariables = {}) {
  const needsTrust = action.startsWith('kms:') || accountOf(arn) !== ACCOUNT;
  return judge(`arn:aws:iam::${ACCOUNT}:role/lambda`, action, arn, contextVariables, {
    identityPolicies: [{ name: 'role', policy: { Version, Statement } }],
    resourcePolicy: needsTrust ? TRUSTS_THE_ACCOUNT : undefined,
  });
}

/** Whether a resource's policy lets an AWS service make the request. */
export function admits({ arn, policy }, service, action, contextVariables) {
  return judge(service, action, arn, contextVariables, { identityPolicies: [], resourcePolicy: policy });
}

function judge(...request) {
  // It drops `kms:EncryptionContext:…` from a request, so both sides call that key by a name that it keeps.
  const question = JSON.stringify(request).replaceAll('kms:EncryptionContext:', 'aws:PrincipalTag/');
  if (!verdicts.has(question)) verdicts.set(question, simulate(...JSON.parse(question)));
  return verdicts.get(question);
}

async function simulate(principal, action, arn, contextVariables, policies) {
  const simulation = {
    request: { principal, action, resource: { resource: arn, accountId: accountOf(arn) }, contextVariables },
    ...policies,
    serviceControlPolicies: [],
    resourceControlPolicies: [],
  };
  const answer = await runSimulation(simulation, {});
  if (answer.resultType === 'error') throw new Error(`${action} ${arn}: ${JSON.stringify(answer.errors)}`);
  return answer.overallResult === 'Allowed';
}

/**
 * What AWS asks IAM about a recorded call of a deployed Lambda. `secrets` are those that exist, each with its
 * `arn` and perhaps a `keyArn`. A secret is found by its complete ARN, or by its name in the caller's account.
 */
export function requestsOf({ service, action, resource }, { Environment }, secrets) {
  const { HOME_REGION, QUEUE_URL } = Environment.Variables;
  const place = `arn:aws:${service}:${HOME_REGION}:${ACCOUNT}`;
  const request = (arn) => ({ action: `${service}:${action}`, arn });
  if (service === 'dynamodb') return [request(`${place}:table/${resource}`)];
  if (service === 'lambda')
    return [request(resource.startsWith('arn:') ? resource : `${place}:function:${resource}`)];
  if (service === 'iot') return [request(`${place}:${action === 'Publish' ? 'topic' : 'thing'}/${resource}`)];
  if (service === 'sqs')
    return [request(QUEUE_URL.replace(/^https:\/\/sqs\.([^.]+)[^/]+\/(\d+)\//, 'arn:aws:sqs:$1:$2:'))];

  // Secrets Manager also takes a partial ARN, unless that ends like a complete one.
  const partial = resource.startsWith('arn:') ? resource : `${place}:secret:${resource}`;
  const isComplete = /^arn:.*-\w{6}$/.test(resource);
  const secret = secrets.find(({ arn }) => (isComplete ? arn : arn.slice(0, -7)) === partial);
  if (!secret) return [{ ...request(partial), isMissing: true }];
  const context = {
    'kms:ViaService': `secretsmanager.${HOME_REGION}.amazonaws.com`,
    'kms:EncryptionContext:SecretARN': secret.arn,
  };
  return [
    request(secret.arn),
    ...(secret.keyArn ? [{ action: 'kms:Decrypt', arn: secret.keyArn, context }] : []),
  ];
}

/** A line for each of the Lambda's calls that its role refuses, or that finds no secret. */
export async function refusedCalls(lambda, calls, secrets) {
  const refused = new Set();
  for (const { action, arn, context, isMissing } of calls.flatMap((call) =>
    requestsOf(call, lambda, secrets),
  )) {
    if (isMissing) refused.add(`there is no ${arn}`);
    else if (!(await allows(lambda.statements, action, arn, context))) refused.add(`${action} ${arn}`);
  }
  return [...refused].map((line) => `${lambda.name} in ${lambda.region}: ${line}`);
}
