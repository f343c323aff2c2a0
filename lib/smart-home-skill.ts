import { Duration, Stack } from 'aws-cdk-lib';
import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import type { Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import type { Grant, IGrantable } from 'aws-cdk-lib/aws-iam';
import type { Alias, Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { type AlexaRegion, LAMBDA_REGIONS } from '../protocol/alexa/regions.ts';
import { shareKey } from './controls/encryption.ts';
import { warnOfUnreachableHosts } from './controls/network.ts';
import { suppress } from './controls/suppressions.ts';
import { type Deployment, describeDeployment, keyFor } from './home/deployment.ts';
import { logGroupName, resourceNames } from './home/resource-names.ts';
import { Secrets } from './home/secrets.ts';
import { Storage } from './home/storage.ts';
import { DirectiveEndpoint } from './lambdas/directive-endpoint.ts';
import { IotRules } from './lambdas/iot-rules.ts';
import { LinkMonitor } from './lambdas/link-monitor.ts';
import { regionalStack } from './lambdas/regional-stack.ts';
import { Reporter } from './lambdas/reporter.ts';
import { SkillFunction } from './lambdas/skill-function.ts';
import { StateApi } from './lambdas/state-api.ts';
import { directiveRules, homeRules, iotAlarmRules, linkMonitorRules } from './monitoring/alarm-rules.ts';
import { Alarms } from './monitoring/alarms.ts';
import { skillDashboard } from './monitoring/dashboard.ts';
import { outputsOf } from './outputs.ts';
import { inRegionOf } from './props/check-controls.ts';
import { checkSkillProps } from './props/check-skill-props.ts';
import { warnOfStaleValues } from './props/deploy-time-values.ts';
import { warnOfUnkeptKeyRing } from './props/given-secrets.ts';
import { regionsToServe } from './props/placement.ts';
import type { SmartHomeSkillProps } from './props/skill-props.ts';

/** The resources that serve one Alexa region. */
export interface RegionalEndpoint {
  /** The skill's own stack, or the one that was added for this region. */
  readonly stack: Stack;
  /** The Lambda that Alexa calls: the skill's `directiveFunction` in the home region, and a forwarder to it elsewhere. */
  readonly directiveFunction: LambdaFunction;
  /** Its ARN is the skill's endpoint for this region. */
  readonly alias: Alias;
}

/**
 * An Alexa Smart Home backend: the Lambdas that answer Alexa, the state API for your backend, and durable
 * reporting to Alexa's event gateway. The data lives in the region of the stack that holds this construct.
 */
export class SmartHomeSkill extends Construct {
  /** The prefix of every physical name: the `deploymentName` prop, or the stack's name. */
  readonly deploymentName: string;
  /** The Lambda that Alexa calls in each region that is served. */
  readonly endpoints: Readonly<Partial<Record<AlexaRegion, RegionalEndpoint>>>;
  /** Answers the directives and skill events of every region. It is in the home region. */
  readonly directiveFunction: LambdaFunction;
  /** The REST API to which your backend sends devices and state. */
  readonly stateApi: RestApi;
  /** The state API's base URL, without a slash at the end. `/v1/…` follows it. */
  readonly stateApiUrl: string;
  /** Serves the state API, and takes devices' messages from AWS IoT Core. */
  readonly ingestFunction: LambdaFunction;
  /** Sends events to Alexa's event gateway, and refreshes customers' Amazon tokens. */
  readonly reporterFunction: LambdaFunction;
  /** Serves the `grants` and `devices` commands. Whoever may invoke it can list users, and import grants and devices. */
  readonly adminFunction: LambdaFunction;
  /** Keeps test accounts linked, and serves the `monitor` commands. Present only with `linkMonitor`. */
  readonly linkMonitorFunction?: LambdaFunction;
  /** Each user's grants: the encrypted Amazon tokens with which events are sent. Retained when the stack is deleted. */
  readonly grantsTable: ITable;
  /** Each device's definition and state. Retained when the stack is deleted. */
  readonly devicesTable: ITable;
  /** The FIFO queue that feeds the reporter. */
  readonly queue: IQueue;
  /** The messages that the reporter kept failing on, which wait for a redrive. */
  readonly deadLetterQueue: IQueue;
  /** The Login with Amazon client id and secret, from the skill's Permissions page. */
  readonly lwaSecret: ISecret;
  /** The keys that encrypt customers' Amazon tokens. Without them every grant is lost. */
  readonly keyRingSecret: ISecret;
  /** The signing secret, with which your backend verifies webhook requests. Present only with a webhook. */
  readonly webhookSecret?: ISecret;
  /** The key to the state API. Present only with API-key authorization. */
  readonly apiKeySecret?: ISecret;
  /** The Alexa client id and secret for app-to-app linking. Present only with `appLinking`. */
  readonly appLinkingSecret?: ISecret;
  /** The SNS topics that the alarms notify: those of each stack, the home stack's first. */
  readonly alarmTopics: readonly ITopic[];
  /** One CloudWatch dashboard for all regions. */
  readonly dashboard: Dashboard;

  readonly #stateApi: StateApi;

  /** @throws Error naming every wrong prop. The stack's `env.region` must be set. */
  constructor(scope: Construct, id: string, props: SmartHomeSkillProps) {
    super(scope, id);
    this.deploymentName = checkSkillProps(this, props);

    const names = resourceNames(this.deploymentName);
    const key = inRegionOf(this, Stack.of(this).region, props.encryptionKey);
    const storage = new Storage(this, 'Storage', names, {
      key,
      deletionProtection: props.deletionProtection,
    });
    const secrets = new Secrets(this, 'Secrets', names, props, key);
    const deployment = describeDeployment(this, this.deploymentName, props, secrets);
    this.grantsTable = storage.grantsTable;
    this.devicesTable = storage.devicesTable;
    this.queue = storage.queue;
    this.deadLetterQueue = storage.deadLetterQueue;
    this.lwaSecret = secrets.lwa.secret;
    this.keyRingSecret = secrets.keyRing.secret;
    this.webhookSecret = secrets.webhook?.secret;
    this.apiKeySecret = secrets.apiKey?.secret;
    this.appLinkingSecret = secrets.appLinking?.secret;

    this.#stateApi = new StateApi(this, 'StateApi', deployment);
    this.stateApi = this.#stateApi.api;
    this.stateApiUrl = this.#stateApi.url;
    this.ingestFunction = this.#stateApi.function;
    this.reporterFunction = new Reporter(this, 'Reporter', deployment, storage.queue).function;
    this.adminFunction = new SkillFunction(this, 'Admin', {
      lambda: 'admin',
      deployment,
      settings: deployment.settings,
      description: 'Lists and imports grants for the alexa-smart-home command',
      timeout: Duration.minutes(5),
    }).function;

    const regions = regionsToServe(deployment.homeRegion, props.alexaRegions);
    const localRegion = regions.find((region) => LAMBDA_REGIONS[region] === deployment.homeRegion);
    const directive = new DirectiveEndpoint(this, 'Directive', {
      lambda: 'directive',
      deployment,
      region: localRegion,
    });
    this.directiveFunction = directive.function;

    const home = new Alarms(this, 'Alarms', deployment);
    home.add(directiveRules(home.metrics));
    home.add(homeRules(home.metrics, storage, this.stateApi));
    const cloud = deployment.settings.DEVICE_CLOUD;
    if ('topicPrefix' in cloud) {
      const iot = new IotRules(this, 'Iot', {
        deployment,
        cloud,
        ingest: this.ingestFunction,
      });
      home.add(iotAlarmRules(iot));
    }
    if (props.linkMonitor) {
      const settings = { accounts: props.linkMonitor.accounts, regions };
      this.linkMonitorFunction = new LinkMonitor(this, 'LinkMonitor', deployment, settings).function;
      home.add(linkMonitorRules(home.metrics));
    }
    const served = regions.map((region) =>
      region === localRegion
        ? { region, scope: this, called: directive, alarms: home }
        : this.#forward(region, deployment),
    );
    this.endpoints = Object.fromEntries(served.map((each) => [each.region, this.#publish(each)]));
    const abroad = served.map(({ alarms }) => alarms).filter((alarms) => alarms !== home);
    this.alarmTopics = [home, ...abroad].flatMap(({ topics }) => topics);
    this.dashboard = skillDashboard(this, 'Dashboard', {
      deploymentName: this.deploymentName,
      home,
      abroad: abroad.map(({ metrics }) => metrics),
      storage,
      api: this.stateApi,
    });

    // The Lambdas refer to the storage and secrets by name only, so CloudFormation sees no dependency. Without this
    // it could create a Lambda before them, or delete them first.
    for (const each of [
      this.ingestFunction,
      this.reporterFunction,
      this.adminFunction,
      this.directiveFunction,
      this.linkMonitorFunction,
    ]) {
      each?.node.defaultChild?.node.addDependency(storage, secrets);
    }
    // Update the reporter first: an older reporter may drop a message that a newer directive Lambda queues.
    const reporter = this.reporterFunction.node.defaultChild;
    if (reporter) this.directiveFunction.node.defaultChild?.node.addDependency(reporter);

    if (key) shareKey(this, key, logGroupName(this.deploymentName, '*'));

    warnOfUnreachableHosts(this, props);
    warnOfUnkeptKeyRing(this, props);
    warnOfStaleValues(this, props, abroad.length > 0);

    const output = outputsOf(this);
    output('SkillId', props.skillId, 'The one skill that may call this backend');
    output('AlexaRegions', regions.join(' '), 'Each has a DirectiveEndpoint output, in its own stack');
    output('ManufacturerName', props.deviceDefaults.manufacturerName, 'For "alexa-smart-home manifest"');
    output('StateApiUrl', this.stateApiUrl, 'Where your backend sends devices and state');
    output(
      'StateApiDomainTarget',
      this.stateApi.domainName?.domainNameAliasDomainName,
      'Point stateApi.domain at this host',
    );
    output('AdminFunctionName', this.adminFunction.functionName, 'For "alexa-smart-home grants"');
    output(
      'LinkMonitorFunctionName',
      this.linkMonitorFunction?.functionName,
      'For "alexa-smart-home monitor"',
    );
    output(
      'LwaSecretId',
      secrets.lwa.id,
      "Put the client id and secret from the skill's Permissions page here",
    );
    output('WebhookSecretId', secrets.webhook?.id, 'Your webhook verifies signatures with this secret');
    output('ApiKeySecretId', secrets.apiKey?.id, 'Holds the key to the state API');
    output('AppLinkingSecretId', secrets.appLinking?.id, "Put the Account Linking page's Alexa pair here");
    output(
      'AppLinkingRedirectUris',
      props.appLinking?.redirectUris.join(' '),
      'Account Linking: Your Redirect URLs',
    );
  }

  /** Lets a backend on AWS call the state API: with IAM by allowing the calls, with an API key by letting it read the key. */
  grantStateApiAccess(grantee: IGrantable): Grant {
    return this.#stateApi.grantAccess(grantee);
  }

  #forward(region: AlexaRegion, deployment: Deployment): ServedRegion {
    const scope = regionalStack(this, deployment, LAMBDA_REGIONS[region]);
    const called = new DirectiveEndpoint(scope, 'Directive', { lambda: 'forwarder', deployment, region });
    const alarms = new Alarms(scope, 'Alarms', deployment);
    alarms.add(directiveRules(alarms.metrics));
    const key = keyFor(scope, deployment);
    if (key) shareKey(scope, key, logGroupName(this.deploymentName, '*'));
    else {
      suppress(called, 'NIST.800.53.R5-CloudWatchLogGroupEncrypted');
      suppress(alarms, 'NIST.800.53.R5-SNSEncryptedKMS');
    }
    return { region, scope, called, alarms };
  }

  #publish({ region, scope, called }: ServedRegion): RegionalEndpoint {
    const { function: directiveFunction, alias } = called;
    outputsOf(this, scope)(
      `DirectiveEndpoint${region}`,
      alias.functionArn,
      `The skill's endpoint for ${region}`,
    );
    return { stack: Stack.of(scope), directiveFunction, alias };
  }
}

interface ServedRegion {
  readonly region: AlexaRegion;
  readonly scope: Construct;
  readonly called: DirectiveEndpoint;
  readonly alarms: Alarms;
}
