import type { ICertificate } from 'aws-cdk-lib/aws-certificatemanager';
import type { ISecurityGroup, IVpc, IVpcEndpoint, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IHostedZone } from 'aws-cdk-lib/aws-route53';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { CfnWebACL } from 'aws-cdk-lib/aws-wafv2';

/** The controls that a production review asks for. Switching one on for a live skill replaces nothing that holds data. */
export interface SecurityControls {
  /**
   * Your symmetric KMS key for the tables, queues, log groups, environments, and the secrets and alarm topic that
   * the construct makes. A key serves one region, so a list may add one for each forwarder's region. Never remove
   * or change the key of a live skill: queued messages stay encrypted with it.
   *
   * @default - keys that AWS owns or manages
   */
  readonly encryptionKey?: IKey | readonly IKey[];

  /**
   * The VPC in which the home region's Lambdas run, so that a webhook or a login server can be private.
   *
   * @default - no VPC
   */
  readonly network?: Network;

  /**
   * Your own topic for the alarms. An alarm can notify only in its own region, so a list may add one for each
   * forwarder's region. A region keeps the construct's topic if it has none of yours, or if there are `alarmEmails`.
   *
   * @default - a new topic in each region
   */
  readonly alarmTopic?: ITopic | readonly ITopic[];

  /**
   * Switches on X-Ray for every Lambda and the state API. The Lambdas load no tracing code either way.
   *
   * @default false
   */
  readonly tracing?: boolean;

  /**
   * Makes DynamoDB refuse to delete the tables. `CognitoAccountLinking` has the same prop for its user pool.
   *
   * @default false
   */
  readonly deletionProtection?: boolean;
}

/** Where the home region's Lambdas run. */
export interface Network {
  /** A VPC in the home region. */
  readonly vpc: IVpc;

  /**
   * Subnets with a route to the internet, because Login with Amazon and Alexa have no VPC endpoints.
   *
   * @default - the VPC's private subnets
   */
  readonly subnets?: SubnetSelection;

  /**
   * The Lambdas' security groups. They must allow outbound HTTPS.
   *
   * @default - a new group for each Lambda, which allows all outbound traffic
   */
  readonly securityGroups?: readonly ISecurityGroup[];
}

/** Who can reach the state API, and what is recorded of it. */
export interface StateApiControls {
  /**
   * Logs each request's time, caller, method, path and status, and never a header, query or body. The account must
   * already have API Gateway's CloudWatch role in the home region.
   *
   * @default false
   */
  readonly accessLogs?: boolean;

  /**
   * A regional AWS WAF web ACL, or its ARN. It must let bodies over 8 KB pass, which AWS's core rule set does not.
   *
   * @default - none
   */
  readonly webAcl?: CfnWebACL | string;

  /**
   * Makes the API private: only requests through these `execute-api` VPC endpoints get in. They need private DNS.
   *
   * @default - a public, regional API
   */
  readonly privateEndpoints?: readonly IVpcEndpoint[];

  /**
   * A second address for a public API. `stateApiUrl` stays as it is, and goes on working. With IAM, give the client
   * its `region`, which this address does not name.
   *
   * @default - none
   */
  readonly domain?: StateApiDomain;
}

/** A custom domain, at which the state API's paths start with `/v1/`. */
export interface StateApiDomain {
  /** A host name, such as `alexa.example.com`. */
  readonly domainName: string;

  /** A certificate for that name, in the home region. */
  readonly certificate: ICertificate;

  /**
   * The Route 53 zone that gets an alias record for the name.
   *
   * @default - none; point your own DNS at the output `StateApiDomainTarget`
   */
  readonly hostedZone?: IHostedZone;
}
