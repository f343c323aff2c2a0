import { type IResource, Stack, Token } from 'aws-cdk-lib';
import { CfnKey, type IKey, KeySpec } from 'aws-cdk-lib/aws-kms';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct } from 'constructs';
import * as z from 'zod/mini';
import { LAMBDA_REGIONS } from '../../protocol/alexa/regions.ts';
import type { Issue } from '../../protocol/invalid-input.ts';
import type { SecurityControls, StateApiControls } from './control-props.ts';
import { faultIf } from './faults.ts';
import * as field from './fields.ts';
import { regionsToServe } from './placement.ts';
import type { SmartHomeSkillProps } from './skill-props.ts';

const isConstructWith = (member: string, value: unknown): value is Construct =>
  Construct.isConstruct(value) && member in value;
const constructWith = (member: string, kind: string): z.ZodMiniType =>
  z.custom((value) => isConstructWith(member, value), `must be ${kind}, and not its name, id or ARN`);
const listOf = (item: z.ZodMiniType): z.ZodMiniType => z.optional(z.array(item).check(z.minLength(1)));
const oneOrMore = (isOne: (value: unknown) => boolean, message: string): z.ZodMiniType =>
  z.optional(z.custom((value) => [value].flat().length > 0 && [value].flat().every(isOne), message));
const flag = z.optional(z.boolean());

/** `Key.fromKeyArn` takes an alias's ARN too. */
const aliasOf = (key: IKey): string | undefined =>
  'aliasName' in key ? String(key.aliasName) : /:(alias\/.*)/.exec(key.keyArn)?.[1];

/** The kind of an imported key is not known. */
function mayBeSymmetric({ node: { defaultChild: key } }: IKey): boolean {
  const spec = CfnKey.isCfnKey(key) ? key.keySpec : undefined;
  return spec === undefined || spec === KeySpec.SYMMETRIC_DEFAULT || Token.isUnresolved(spec);
}

export const CONTROLS_SHAPE: Record<keyof SecurityControls, z.ZodMiniType> = {
  encryptionKey: oneOrMore(
    // An alias's ARN allows nothing in an IAM policy, and CloudWatch Logs refuses it.
    (key) => isConstructWith('keyArn', key) && aliasOf(key as IKey) === undefined,
    'must be a KMS key, such as Key.fromKeyArn(…), or a list of them, and not an alias or an ARN',
  ),
  network: z.optional(
    z.strictObject({
      vpc: constructWith('selectSubnets', 'a VPC'),
      subnets: z.optional(z.record(z.string(), z.unknown(), 'must be a selection, such as { subnets: […] }')),
      securityGroups: listOf(constructWith('securityGroupId', 'a security group')),
    }),
  ),
  alarmTopic: oneOrMore(
    (topic) => isConstructWith('topicArn', topic) && !(topic as ITopic).fifo,
    'must be an SNS topic, such as Topic.fromTopicArn(…), or a list of them, and not a FIFO topic or an ARN',
  ),
  tracing: flag,
  deletionProtection: flag,
};

export const API_CONTROLS_SHAPE: Record<keyof StateApiControls, z.ZodMiniType> = {
  accessLogs: flag,
  webAcl: z.optional(
    z.custom(
      (acl) =>
        typeof acl === 'string'
          ? Token.isUnresolved(acl) || /^arn:[^:]+:wafv2:.*:regional\/webacl\//.test(acl)
          : isConstructWith('attrArn', acl) && 'scope' in acl && acl.scope === 'REGIONAL',
      'must be a CfnWebACL with the scope REGIONAL, or its ARN',
    ),
  ),
  privateEndpoints: listOf(constructWith('vpcEndpointId', 'an interface VPC endpoint')),
  domain: z.optional(
    z.strictObject({
      domainName: field.hostName,
      certificate: constructWith('certificateArn', 'a certificate'),
      hostedZone: z.optional(constructWith('hostedZoneId', 'a hosted zone')),
    }),
  ),
};

/** The region of a resource. One that is known only at deployment is taken to be the home region. */
function regionOf({ env }: IResource, homeRegion: string): string {
  return Token.isUnresolved(env.region) ? homeRegion : env.region;
}

const asList = <Each>(given?: Each | readonly Each[]): Each[] => [given ?? []].flat() as Each[];

/** The one of the given keys or topics that is in the region of `scope`. */
export function inRegionOf<Each extends IResource>(
  scope: Construct,
  homeRegion: string,
  given?: Each | readonly Each[],
): Each | undefined {
  return asList(given).find((each) => regionOf(each, homeRegion) === Stack.of(scope).region);
}

/** What is wrong with well-formed controls: each resource must be in the region that uses it. */
export function controlFaults(home: string, props: SmartHomeSkillProps): Issue[] {
  const served = [home, ...regionsToServe(home, props.alexaRegions).map((each) => LAMBDA_REGIONS[each])];
  const perRegion = (name: 'encryptionKey' | 'alarmTopic'): Issue[] => {
    const regions = asList<IResource>(props[name]).map((each) => regionOf(each, home));
    const unserved = regions.filter((region) => !served.includes(region));
    return [
      ...faultIf(
        regions.length > 0 && !regions.includes(home),
        name,
        `needs one in ${home}, the home region`,
      ),
      ...faultIf(
        unserved.length > 0,
        name,
        `has one in ${unserved.join(', ')}, where the skill has no stack`,
      ),
      ...faultIf(new Set(regions).size < regions.length, name, 'has two in the same region'),
    ];
  };
  const atHome = (name: string, region: string | undefined): Issue[] =>
    faultIf(
      region !== undefined && !Token.isUnresolved(region) && region !== home,
      name,
      `must be in ${home}, the home region, not in ${region}`,
    );
  const regionIn = (arn?: string): string | undefined => /^arn:[^:]+:\w+:([a-z0-9-]+):/.exec(arn ?? '')?.[1];
  const { domain, privateEndpoints, webAcl } = props.stateApi ?? {};
  return [
    ...perRegion('encryptionKey'),
    ...faultIf(!asList(props.encryptionKey).every(mayBeSymmetric), 'encryptionKey', 'must be symmetric'),
    ...perRegion('alarmTopic'),
    ...faultIf(
      asList(props.alarmTopic).some(({ masterKey }) => masterKey && aliasOf(masterKey) === 'alias/aws/sns'),
      'alarmTopic',
      'is encrypted with alias/aws/sns, which CloudWatch may not use, so no alarm would arrive. Use your own key',
    ),
    ...atHome('network.vpc', props.network?.vpc.env.region),
    ...atHome('stateApi.webAcl', typeof webAcl === 'string' ? regionIn(webAcl) : webAcl?.stack.region),
    ...atHome(
      'stateApi.domain.certificate',
      regionIn(domain?.certificate.certificateArn) ?? domain?.certificate.env.region,
    ),
    ...faultIf(
      domain !== undefined && privateEndpoints !== undefined,
      'stateApi.domain',
      'is a public address, so it does not go with privateEndpoints',
    ),
  ];
}
