import { expect, it } from '@jest/globals';
import {
  Aspects,
  CfnResource,
  DefaultStackSynthesizer,
  NestedStack,
  PermissionsBoundary,
  Stack,
  Tags,
} from 'aws-cdk-lib';
import { PermissionsBoundary as IamBoundary, ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import { SmartHomeSkill } from '../../lib/index.ts';
import { newApp, PROPS } from './support/apps.ts';
import { ACCOUNT, Template } from './support/template.ts';

const homeWith = (props, context) =>
  new Stack(newApp(context), 'Acme', { env: { account: ACCOUNT, region: 'us-east-1' }, ...props });
const skillIn = (home) =>
  new SmartHomeSkill(home, 'Skill', { ...PROPS, deploymentName: 'Acme', alexaRegions: ['EU'] });

export function inheritanceSuite() {
  it.each([true, false])('reaches a regional stack, with aspect stabilization %s', (isStabilized) => {
    const home = homeWith(
      {
        permissionsBoundary: PermissionsBoundary.fromName(`boundary-\${Qualifier}-\${AWS::Region}`),
        synthesizer: new DefaultStackSynthesizer({ qualifier: 'acme' }),
        propertyInjectors: [
          {
            constructUniqueId: LogGroup.PROPERTY_INJECTION_ID,
            inject: (props) => ({ ...props, retention: 7 }),
          },
        ],
      },
      { '@aws-cdk/core:aspectStabilization': isStabilized, '@aws-cdk/core:explicitStackTags': true },
    );
    home.node.setContext('company', 'acme');
    Tags.of(home).add('before', 'yes');
    const skill = skillIn(home);
    Tags.of(home).add('after', 'yes');
    Tags.of(skill).add('skill', 'yes');
    home.addStackTag('stack', 'yes');
    home.terminationProtection = true;
    Aspects.of(home).add({
      visit: (each) => CfnResource.isCfnResource(each) && each.addMetadata('seen', true),
    });

    const { stack } = skill.endpoints.EU;
    const ireland = Template.of(stack);
    const artifact = stack.node.root.synth().getStackArtifact(stack.artifactId);
    expect(ireland.one('IAM::Role').PermissionsBoundary).toBe(
      `arn:aws:iam::${ACCOUNT}:policy/boundary-acme-eu-west-1`,
    );
    expect(ireland.lambda('forwarder')).toMatchObject({
      Code: { S3Bucket: `cdk-acme-assets-${ACCOUNT}-eu-west-1` },
      Tags: [{ Key: 'after' }, { Key: 'before' }, { Key: 'skill' }],
    });
    expect(ireland.one('Logs::LogGroup').RetentionInDays).toBe(7);
    expect(Object.values(ireland.json.Resources).filter(({ Metadata }) => !Metadata?.seen)).toEqual([]);
    expect([artifact.tags, artifact.terminationProtection, artifact.messages]).toEqual([
      { stack: 'yes' },
      true,
      [],
    ]);
    expect(stack.node.tryGetContext('company')).toBe('acme');
  });

  it('reaches a regional stack from around a nested stack', () => {
    const home = homeWith({
      permissionsBoundary: PermissionsBoundary.fromName(`boundary-\${Qualifier}-\${AWS::Region}`),
      synthesizer: new DefaultStackSynthesizer({ qualifier: 'acme' }),
      terminationProtection: true,
      tags: { team: 'devices' },
    });
    const { stack } = skillIn(new NestedStack(home, 'Nested')).endpoints.EU;
    expect(Template.of(stack).one('IAM::Role').PermissionsBoundary).toBe(
      `arn:aws:iam::${ACCOUNT}:policy/boundary-acme-eu-west-1`,
    );
    expect([stack.terminationProtection, stack.tags.tagValues()]).toEqual([true, { team: 'devices' }]);
  });

  it('gives a regional role the boundary policy that the home stack makes, which has no name', () => {
    const home = homeWith({});
    const statements = [new PolicyStatement({ actions: ['lambda:*'], resources: ['*'] })];
    IamBoundary.of(home).apply(new ManagedPolicy(home, 'Boundary', { statements }));
    const { stack } = skillIn(home).endpoints.EU;
    expect(Template.of(stack).one('IAM::Role').PermissionsBoundary).toBe(
      Template.of(home).one('IAM::ManagedPolicy').id,
    );
  });

  it('brings a warning where it cannot', () => {
    const skill = skillIn(
      homeWith({
        synthesizer: new DefaultStackSynthesizer({ fileAssetsBucketName: 'acme-assets', qualifier: 'acme' }),
        notificationArns: [`arn:aws:sns:us-east-1:${ACCOUNT}:deployments`],
      }),
    );
    expect(skill.node.metadata.map(({ data }) => /home stack's (\w+)/.exec(data)?.[1])).toEqual([
      'synthesizer',
      'notificationArns',
    ]);
    expect(skill.endpoints.EU.stack.synthesizer.bootstrapQualifier).toBe('hnb659fds');
  });
}
