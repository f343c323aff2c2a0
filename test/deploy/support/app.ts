// The maker's CDK app. The context `source` names the checkout whose construct and handlers it deploys.
import { join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { Vpc } from 'aws-cdk-lib/aws-ec2';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { CfnWebACL } from 'aws-cdk-lib/aws-wafv2';
import { ACCOUNT, API_DOMAIN, HOME_REGION, INTROSPECTION_URL, SKILL_ID, WEBHOOK_URL } from './maker.ts';

const app = new App({
  context: { [`availability-zones:account=${ACCOUNT}:region=${HOME_REGION}`]: [`${HOME_REGION}a`] },
});
const fromSource = (file) => import(join(app.node.getContext('source'), file));
const { SmartHomeSkill } = await fromSource('lib/index.ts');
const { BUNDLES_CONTEXT } = await fromSource('lib/lambdas/bundles.ts');
const { bundleLambdas } = await fromSource('scripts/bundle-lambdas.ts');

const bundles = join(app.outdir, 'bundles');
await bundleLambdas(bundles);
app.node.setContext(BUNDLES_CONTEXT, bundles);

const name = app.node.getContext('name');
const stack = new Stack(app, name, { env: { account: ACCOUNT, region: HOME_REGION } });
const auth = { kind: 'apiKey' };

function productionProps() {
  const ireland = new Stack(app, 'IrelandKey', { env: { account: ACCOUNT, region: 'eu-west-1' } });
  const [home, abroad] = [stack, ireland].map((scope) => new Key(scope, 'Key', { enableKeyRotation: true }));
  const alarmTopic = new Topic(stack, 'Oncall', { masterKey: home });
  alarmTopic.addSubscription(new EmailSubscription('platform@example.com'));
  const webAcl = new CfnWebACL(stack, 'WebAcl', {
    name: 'company',
    scope: 'REGIONAL',
    defaultAction: { allow: {} },
    visibilityConfig: {
      cloudWatchMetricsEnabled: false,
      metricName: 'company',
      sampledRequestsEnabled: false,
    },
  });
  const certificate = new Certificate(stack, 'Certificate', { domainName: API_DOMAIN });
  return {
    encryptionKey: [home, abroad],
    network: { vpc: new Vpc(stack, 'Vpc') },
    alarmTopic,
    tracing: true,
    deletionProtection: true,
    stateApi: {
      auth,
      accessLogs: true,
      webAcl: webAcl.attrArn,
      domain: { domainName: API_DOMAIN, certificate },
    },
  };
}

new SmartHomeSkill(stack, 'Skill', {
  skillId: SKILL_ID,
  alexaRegions: ['NA', 'EU', 'FE'],
  identityServers: [{ kind: 'introspection', url: INTROSPECTION_URL, clientIds: ['alexa'] }],
  deviceCloud: { kind: 'webhook', url: WEBHOOK_URL },
  deviceDefaults: { manufacturerName: 'Acme' },
  alarmEmails: ['oncall@example.com'],
  stateApi: { auth },
  ...(app.node.tryGetContext('production') && productionProps()),
});
