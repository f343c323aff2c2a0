import { Stack } from 'aws-cdk-lib';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { InterfaceVpcEndpoint, SecurityGroup, Vpc } from 'aws-cdk-lib/aws-ec2';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { HostedZone } from 'aws-cdk-lib/aws-route53';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { CognitoAccountLinking, SmartHomeSkill } from '../../../lib/index.ts';
import { APP_REDIRECT, LINKING, PROPS, sketch, synthesize } from './apps.ts';
import { ACCOUNT } from './template.ts';

export const arnOf = (service, resource, region = 'us-east-1') =>
  `arn:aws:${service}:${region}:${ACCOUNT}:${resource}`;
export const WEB_ACL = arnOf('wafv2', 'regional/webacl/company/1');

export const importedKey = (scope, region = 'us-east-1') =>
  Key.fromKeyArn(scope, `Key-${region}`, arnOf('kms', 'key/company', region));
export const importedTopic = (scope, region = 'us-east-1') =>
  Topic.fromTopicArn(scope, `Topic-${region}`, arnOf('sns', 'oncall', region));
export const importedVpc = (scope, subnets = { privateSubnetIds: ['subnet-0123456789abcdef0'] }) =>
  Vpc.fromVpcAttributes(scope, 'Vpc', {
    vpcId: 'vpc-0123456789abcdef0',
    availabilityZones: ['us-east-1a'],
    privateSubnetRouteTableIds: subnets.privateSubnetIds && ['rtb-1'],
    ...subnets,
  });
export const endpointIn = (scope) =>
  InterfaceVpcEndpoint.fromInterfaceVpcEndpointAttributes(scope, 'Endpoint', {
    vpcEndpointId: 'vpce-1',
    port: 443,
  });
export const domainIn = (scope, region = 'us-east-1') => ({
  domainName: 'alexa.example.com',
  certificate: Certificate.fromCertificateArn(scope, 'Certificate', arnOf('acm', 'certificate/1', region)),
  hostedZone: HostedZone.fromHostedZoneAttributes(scope, 'Zone', {
    hostedZoneId: 'Z1',
    zoneName: 'example.com',
  }),
});
const newKey = (scope) => new Key(scope, 'Key', { enableKeyRotation: true });

/** Two skills that between them have every control, and every kind of resource. `isOn` is false before the review. */
const APPS = {
  'a public API with a key': (stack, isOn) => {
    const deletionProtection = isOn || undefined;
    const linking = new CognitoAccountLinking(stack, 'Linking', { ...LINKING, deletionProtection });
    const ireland = new Stack(stack.node.root, 'Ireland', { env: { account: ACCOUNT, region: 'eu-west-1' } });
    const [home, abroad] = [newKey(stack), newKey(ireland)];
    const auth = { kind: 'apiKey' };
    return new SmartHomeSkill(stack, 'Skill', {
      ...PROPS,
      identityServers: [linking.identityServer],
      alexaRegions: ['NA', 'EU', 'FE'],
      appLinking: { redirectUris: [APP_REDIRECT] },
      alarmEmails: ['oncall@example.com'],
      stateApi: { auth },
      ...(isOn && {
        encryptionKey: [home, abroad],
        network: { vpc: importedVpc(stack) },
        alarmTopic: new Topic(stack, 'Oncall', { masterKey: home, enforceSSL: true }),
        tracing: true,
        deletionProtection,
        stateApi: { auth, accessLogs: true, webAcl: WEB_ACL, domain: domainIn(stack) },
      }),
    });
  },
  'a private API with IoT': (stack, isOn) => {
    const key = newKey(
      new Stack(stack.node.root, 'Keys', { env: { account: ACCOUNT, region: 'us-east-1' } }),
    );
    return new SmartHomeSkill(stack, 'Skill', {
      ...PROPS,
      deviceCloud: { kind: 'iot', endpoint: 'abc123-ats.iot.us-east-1.amazonaws.com' },
      ...(isOn && {
        encryptionKey: key,
        network: {
          vpc: importedVpc(stack),
          securityGroups: [SecurityGroup.fromSecurityGroupId(stack, 'Group', 'sg-0123456789abcdef0')],
        },
        alarmTopic: importedTopic(stack),
        tracing: true,
        deletionProtection: true,
        stateApi: { accessLogs: true, webAcl: WEB_ACL, privateEndpoints: [endpointIn(stack)] },
      }),
    });
  },
};

export const [PUBLIC, PRIVATE] = Object.keys(APPS);

const synthesized = new Map();
export function controlled(name) {
  if (!synthesized.has(name))
    synthesized.set(
      name,
      synthesize('us-east-1', (stack) => APPS[name](stack, true)),
    );
  return synthesized.get(name);
}

export const uncontrolled = (name) => sketch((stack) => APPS[name](stack, false));

export const newRole = (scope, id) =>
  new Role(scope, id, { assumedBy: new ServicePrincipal('ec2.amazonaws.com') });
