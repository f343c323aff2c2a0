import { expect, it } from '@jest/globals';
import { Stack, Stage } from 'aws-cdk-lib';
import { SmartHomeSkill } from '../../lib/index.ts';
import { newApp, PROPS, variant } from './support/apps.ts';
import { ACCOUNT } from './support/template.ts';

export function regionsSuite() {
  it('each get a Lambda where Alexa calls it, and an output with its address', () => {
    const endpoints = variant('three regions').stacks.map((stack) => [
      (stack.lambda('directive') ?? stack.lambda('forwarder')).Environment.Variables.ALEXA_REGION,
      Object.entries(stack.outputs).filter(([key]) => key.includes('DirectiveEndpoint')),
    ]);
    const arn = (region) => `arn:aws:lambda:${region}:${ACCOUNT}:function:Acme-directive:live`;
    expect(Object.fromEntries(endpoints)).toEqual({
      NA: [['SkillDirectiveEndpointNA', arn('us-east-1')]],
      EU: [['SkillDirectiveEndpointEU', arn('eu-west-1')]],
      FE: [['SkillDirectiveEndpointFE', arn('us-west-2')]],
    });
  });

  it.each(['three regions', 'API key, in Frankfurt', 'IoT'])(
    'abroad may only invoke the home alias and write their log, and are deployed after it: %s',
    (name) => {
      const { home, stacks } = variant(name);
      const abroad = stacks.filter((each) => each !== home);
      expect(abroad.length).toBeGreaterThan(0);
      for (const stack of abroad) {
        expect(stack.one('IAM::Policy').PolicyDocument.Statement).toEqual([
          {
            Effect: 'Allow',
            Action: ['logs:CreateLogStream', 'logs:PutLogEvents'],
            Resource: `arn:aws:logs:${stack.region}:${ACCOUNT}:log-group:/alexa-smart-home/Acme/directive:*`,
          },
          {
            Effect: 'Allow',
            Action: 'lambda:InvokeFunction',
            Resource: home.resolve({ Ref: home.one('Lambda::Alias').id }),
          },
        ]);
        expect(Object.keys(stack.one('IAM::Role'))).toEqual([
          'id',
          'DeletionPolicy',
          'AssumeRolePolicyDocument',
        ]);
        expect(stack.json.Resources[stack.lambda('forwarder').id].DependsOn).toContain(
          stack.one('IAM::Policy').id,
        );
        expect(stack.dependsOn).toEqual(['Acme']);
        expect(JSON.stringify(stack.json)).not.toMatch(/dynamodb|sqs|secretsmanager|GetStackOutput/i);
      }
    },
  );

  it('can be added with no change at home but to the dashboard', () => {
    const resources = (name) =>
      Object.entries(variant(name).home.json.Resources).filter(
        ([, { Type }]) => Type !== 'AWS::CloudWatch::Dashboard',
      );
    expect(resources('three regions')).toEqual(resources('one region'));
  });

  it('leave a home in Frankfurt with the data, and a directive Lambda that Alexa may not call', () => {
    const { stacks, home } = variant('API key, in Frankfurt');
    expect(JSON.stringify(home.all('Lambda::Permission'))).not.toMatch(/alexa-|directive/i);
    expect(
      stacks.map(({ name, region, lambdas }) => [name, region, lambdas.map((each) => each.name)]),
    ).toEqual([
      ['Acme', 'eu-central-1', ['ingest', 'reporter', 'admin', 'directive']],
      ['Acme-eu-west-1', 'eu-west-1', ['forwarder']],
    ]);
  });

  it("keep their stacks in the home stack's stage, with its tags and protection", () => {
    const stage = new Stage(newApp(), 'Prod');
    const home = new Stack(stage, 'Acme', {
      env: { region: 'us-east-1' },
      tags: { team: 'lights' },
      terminationProtection: true,
    });
    const { stack } = new SmartHomeSkill(home, 'Skill', { ...PROPS, alexaRegions: ['EU'] }).endpoints.EU;
    expect(Stage.of(stack) === stage).toBe(true);
    expect([stack.stackName, stack.tags.tagValues(), stack.terminationProtection]).toEqual([
      'Prod-Acme-eu-west-1',
      { team: 'lights' },
      true,
    ]);
  });
}
