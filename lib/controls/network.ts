import { Annotations } from 'aws-cdk-lib';
import { CfnRoute, type ISubnet, type IVpc, Subnet } from 'aws-cdk-lib/aws-ec2';
import { Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { FunctionOptions } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { Network } from '../props/control-props.ts';
import { isLoopback } from '../props/fields.ts';
import type { SmartHomeSkillProps } from '../props/skill-props.ts';

const INTERFACE_ACTIONS = [
  'ec2:CreateNetworkInterface',
  'ec2:DescribeNetworkInterfaces',
  'ec2:DescribeSubnets',
  'ec2:DeleteNetworkInterface',
  'ec2:AssignPrivateIpAddresses',
  'ec2:UnassignPrivateIpAddresses',
];
const PRIVATE_HOST = /^(10|172\.(1[6-9]|2\d|3[01])|192\.168)(\.\d+){2,3}$|\.(internal|local)$/;

export function placeIn({ vpc, subnets, securityGroups }: Network): FunctionOptions {
  // `warnOfUnreachableHosts` speaks of a public subnet, with the other subnets that have no way out.
  return { vpc, vpcSubnets: subnets, securityGroups: securityGroups?.slice(), allowPublicSubnet: true };
}

/**
 * Lambda manages network interfaces with the function's role. Only calls of the function's own code carry
 * `lambda:SourceFunctionArn`, so the code is denied what Lambda is allowed.
 *
 * @see https://docs.aws.amazon.com/lambda/latest/dg/configuration-vpc.html#configuration-vpc-best-practice
 */
export function networkStatements(): PolicyStatement[] {
  const interfaces = { actions: INTERFACE_ACTIONS, resources: ['*'] };
  return [
    new PolicyStatement(interfaces),
    new PolicyStatement({
      ...interfaces,
      effect: Effect.DENY,
      conditions: { ArnLike: { 'lambda:SourceFunctionArn': 'arn:*:lambda:*:*:function:*' } },
    }),
  ];
}

/** Warns if the Lambdas could not reach Amazon, or the webhook. */
export function warnOfUnreachableHosts(
  skill: Construct,
  { network, deviceCloud }: SmartHomeSkillProps,
): void {
  const warn = (id: string, message: string): void =>
    Annotations.of(skill).addWarningV2(`cdk-alexa-smart-home:${id}`, message);

  const url = deviceCloud.kind === 'webhook' ? deviceCloud.url : '';
  if (isLoopback(url)) {
    warn(
      'unreachableWebhook',
      'deviceCloud.url is a loopback address, which a deployed Lambda cannot reach.',
    );
  } else if (!network && PRIVATE_HOST.test(URL.parse(url)?.hostname ?? '')) {
    warn('unreachableWebhook', 'deviceCloud.url is a private address, which needs the network prop.');
  }

  const selected = network?.vpc.selectSubnets(network.subnets);
  if (!network || !selected || selected.isPendingLookup) return;
  const closed = selected.subnets.filter((subnet) => !hasWayOut(network.vpc, subnet));
  if (closed.length === 0) return;
  warn(
    'noWayOut',
    `These subnets seem to have no way out to Amazon: ${closed.map(({ node }) => node.path).join(', ')}. ` +
      'Nobody could link, and no report would reach Alexa. Set network.subnets to subnets with a NAT or transit ' +
      'gateway. A public subnet will not do, because a Lambda gets no public address.',
  );
}

/** The routes of a subnet that this app makes are known. Of an imported one, only the kind is. */
function hasWayOut(vpc: IVpc, subnet: ISubnet): boolean {
  if (!Subnet.isVpcSubnet(subnet)) {
    return ![...vpc.publicSubnets, ...vpc.isolatedSubnets].some(
      ({ subnetId }) => subnetId === subnet.subnetId,
    );
  }
  return subnet.node.root.node
    .findAll()
    .some(
      (route) =>
        route instanceof CfnRoute &&
        route.routeTableId === subnet.routeTable.routeTableId &&
        route.destinationCidrBlock === '0.0.0.0/0' &&
        route.gatewayId === undefined,
    );
}
