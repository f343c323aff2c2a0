import {
  Annotations,
  AspectPriority,
  Aspects,
  type IStackSynthesizer,
  PERMISSIONS_BOUNDARY_CONTEXT_KEY,
  PermissionsBoundary,
  PropertyInjectors,
  Stack,
  type StackProps,
} from 'aws-cdk-lib';
import { CfnManagedPolicy, CfnRole, ManagedPolicy } from 'aws-cdk-lib/aws-iam';
import type { Construct } from 'constructs';

// A regional stack stands beside the home stack, so CDK hands it nothing of what a maker has set there.

/** What CDK keeps of a stack's props, and has no getter for. */
interface StackInternals {
  readonly _notificationArns?: readonly string[];
  readonly _versionReportingEnabled?: boolean;
}

/** What CDK keeps of `addPropertyOverride`. */
interface ResourceInternals {
  readonly rawOverrides: { readonly Properties?: { readonly PermissionsBoundary?: unknown } };
}

/** The home stack's settings that a stack takes only in its constructor. */
export function inheritedProps(skill: Construct): StackProps {
  const home = deployedStackOf(skill);
  const internals = home as StackInternals;
  const synthesizer = reusableSynthesizer(home);
  if (!synthesizer) {
    warn(skill, 'synthesizer', 'it is tied to one stack or region. Set defaultStackSynthesizer on the app');
  }
  if (internals._notificationArns?.length) {
    warn(skill, 'notificationArns', "CloudFormation notifies only topics in a stack's own region");
  }
  return {
    synthesizer,
    permissionsBoundary: boundaryOf(Stack.of(skill)),
    analyticsReporting: Boolean(internals._versionReportingEnabled),
    tags: home.tags.tagValues(),
    terminationProtection: home.terminationProtection,
  };
}

/** Gives an empty regional stack the context, property injectors, aspects and tags that apply to the skill. */
export function inheritScopes(skill: Construct, regional: Stack, stage: Construct): void {
  const home = deployedStackOf(skill);
  const scopes = skill.node.scopes.slice(stage.node.scopes.length);
  for (const [key, value] of Object.entries(skill.node.getAllContext())) regional.node.setContext(key, value);
  for (const injectors of scopes.map(PropertyInjectors.of)) {
    PropertyInjectors.of(regional).add(
      ...injectors.supportedClasses().flatMap((id) => injectors.for(id) ?? []),
    );
  }

  // A stack's constructor adds the boundary as its first aspect. The regional stack has its own, for its region.
  const boundaries = scopes.filter(Stack.isStack).map((each) => boundaryOf(each) && Aspects.of(each).all[0]);
  // A maker may add aspects and tags until synth. So they are copied then, before any other aspect runs.
  const visit = (visited: Construct): void => {
    if (visited !== stage) return;
    const applied = scopes.flatMap((scope) => Aspects.of(scope).applied);
    for (const { aspect, priority } of applied) {
      if (!boundaries.includes(aspect)) Aspects.of(regional).add(aspect, { priority });
    }
    const last = Math.max(AspectPriority.MUTATING, ...applied.map(({ priority }) => priority));
    Aspects.of(regional).add(BOUNDARY_BY_REFERENCE, { priority: last });
    const own = regional.tags.tagValues();
    for (const [key, value] of Object.entries(home.tags.tagValues())) {
      if (!(key in own)) regional.addStackTag(key, value);
    }
    if (home.terminationProtection && !wasProtected) regional.terminationProtection = true;
  };
  const wasProtected = home.terminationProtection;
  Aspects.of(stage).add({ visit }, { priority: 0 });
}

/** The stack that CDK deploys, of which a nested stack is a part. */
function deployedStackOf(scope: Construct): Stack {
  const stack = Stack.of(scope);
  return stack.nestedStackParent ? deployedStackOf(stack.nestedStackParent) : stack;
}

/**
 * IAM's `PermissionsBoundary.of(…).apply(policy)` sets an ARN that CDK gives to another region only if the policy has
 * a fixed name. The resource's `ref` is the same ARN, and needs none.
 */
const BOUNDARY_BY_REFERENCE = {
  visit(role: Construct): void {
    if (!(role instanceof CfnRole)) return;
    const { rawOverrides } = role as unknown as ResourceInternals;
    const arn = rawOverrides.Properties?.PermissionsBoundary;
    if (!arn) return;
    const policy = role.node.root.node
      .findAll()
      .find((each) => each instanceof ManagedPolicy && each.managedPolicyArn === arn)?.node.defaultChild;
    if (policy instanceof CfnManagedPolicy && !policy.stack.resolve(policy.managedPolicyName)) {
      role.addPropertyOverride('PermissionsBoundary', policy.ref);
    }
  },
};

function boundaryOf(home: Stack): PermissionsBoundary | undefined {
  const { arn, name }: { arn?: string; name?: string } =
    home.node.tryGetContext(PERMISSIONS_BOUNDARY_CONTEXT_KEY) ?? {};
  if (arn) return PermissionsBoundary.fromArn(arn);
  return name ? PermissionsBoundary.fromName(name) : undefined;
}

/**
 * The synthesizer that the maker gave. CDK binds a copy, whose prototype is the original. Lambda takes code only from a
 * bucket in its own region, so a synthesizer that names one fixed bucket cannot serve.
 */
function reusableSynthesizer(home: Stack): IStackSynthesizer | undefined {
  const original: IStackSynthesizer & { props?: { fileAssetsBucketName?: string } } = Object.getPrototypeOf(
    home.synthesizer,
  );
  const isCopied = 'reusableBind' in original && !Object.hasOwn(original, 'constructor');
  const bucket = original.props?.fileAssetsBucketName;
  return isCopied && (bucket === undefined || bucket.includes('{AWS::Region}')) ? original : undefined;
}

function warn(skill: Construct, setting: string, reason: string): void {
  Annotations.of(skill).addWarningV2(
    `cdk-alexa-smart-home:${setting}NotInherited`,
    `The regional stacks do not get the home stack's ${setting}, because ${reason}.`,
  );
}
