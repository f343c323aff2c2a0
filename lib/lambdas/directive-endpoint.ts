import { Duration, Lazy, Stack } from 'aws-cdk-lib';
import { ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Alias, type Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import { digest } from '../../lambda/platform/digest.ts';
import { toEnvironment } from '../../lambda/wiring/settings.ts';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import type { Deployment } from '../home/deployment.ts';
import { LIVE_ALIAS } from '../home/resource-names.ts';
import { deployTimeFields } from '../props/deploy-time-values.ts';
import { givenSecrets } from '../props/given-secrets.ts';
import { resourceOf } from '../props/secret-reference.ts';
import { SkillFunction } from './skill-function.ts';

/** The handler answers by 7.5 s and Alexa gives up at 8, so Lambda never cuts off an answer that could count. */
const TIMEOUT = Duration.seconds(10);

const ALEXA_PRINCIPALS = {
  SmartHome: 'alexa-connectedhome.amazon.com',
  SkillEvents: 'alexa-appkit.amazon.com',
};

interface DirectiveEndpointProps {
  readonly lambda: 'directive' | 'forwarder';
  readonly deployment: Deployment;
  /** The Alexa region that calls it. Absent for a directive Lambda that only forwarders call. */
  readonly region?: AlexaRegion;
}

/** A Lambda that takes directives: the directive Lambda in the home region, or a forwarder in another. */
export class DirectiveEndpoint extends Construct {
  readonly function: LambdaFunction;
  /** The skill's endpoint. The alias always exists, so adding provisioned concurrency does not change the endpoint. */
  readonly alias: Alias;

  constructor(scope: Construct, id: string, { lambda, deployment, region }: DirectiveEndpointProps) {
    super(scope, id);
    const { props } = deployment;
    const { skillId, directiveCapacity: capacity } = props;
    const isHome = lambda === 'directive';
    const settings = { ...deployment.settings, ALEXA_REGION: region };
    // A secret's new name means a new ARN.
    const secretNames = isHome ? givenSecrets(props).map(([, secret]) => resourceOf(secret)?.name) : [];
    const hash = hashOf(Stack.of(this), [
      toEnvironment(lambda, settings),
      secretNames,
      props.settingsRevision,
    ]);
    const job = isHome
      ? "Answers Alexa's directives and skill events"
      : `Forwards Alexa's calls to ${deployment.homeRegion}`;
    this.function = new SkillFunction(this, 'Handler', {
      lambda,
      deployment,
      settings,
      description: `${job} (settings ${hash})`,
      timeout: TIMEOUT,
      capacity: isHome ? capacity : { reservedConcurrency: capacity?.reservedConcurrency },
    }).function;

    // The alias points at a published version even without provisioned concurrency. Lambda shifts a provisioned
    // alias by weighted routing, which `$LATEST` does not support, so moving off `$LATEST` while provisioning
    // changes can fail, and then fail to roll back. The exception is a prop with a deploy-time value: a published
    // version would keep the old value, so the alias then stays on `$LATEST` unless it is provisioned.
    const provisioned = capacity?.provisionedConcurrency || undefined;
    const followsLatest = isHome && !provisioned && deployTimeFields(props).length > 0;
    this.alias = new Alias(this, 'Live', {
      aliasName: LIVE_ALIAS,
      version: followsLatest ? this.function.latestVersion : this.function.currentVersion,
      provisionedConcurrentExecutions: provisioned,
    });

    if (!region) return;
    // Directives carry no skill id, so `eventSourceToken` is the only check on which skill is calling.
    for (const [trigger, principal] of Object.entries(ALEXA_PRINCIPALS)) {
      this.alias.addPermission(trigger, {
        principal: new ServicePrincipal(principal),
        eventSourceToken: skillId,
      });
    }
  }
}

/**
 * A hash of the settings, for the function's description. A new hash changes the template, so that CDK does not
 * skip the stack. It also changes the function, without which Lambda refuses to publish a version when new settings
 * resolve to the same values.
 */
function hashOf(stack: Stack, settings: readonly unknown[]): string {
  return Lazy.string({ produce: () => digest(JSON.stringify(stack.resolve(settings))).slice(0, 8) });
}
