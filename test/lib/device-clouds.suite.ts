import { expect, it } from '@jest/globals';
import { Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { SmartHomeSkill } from '../../lib/index.ts';
import { faultsOf, MAKER_FUNCTION, newApp, newStack, PROPS, variant } from './support/apps.ts';
import { ACCOUNT } from './support/template.ts';

export function deviceCloudsSuite() {
  it("let the maker's Lambda call the state API that calls it, with no cycle and no secret", () => {
    const stack = newStack();
    const handler = new LambdaFunction(stack, 'Devices', {
      runtime: Runtime.NODEJS_22_X,
      handler: 'index.handler',
      code: Code.fromInline('exports.handler = async () => {};'),
    });
    const skill = new SmartHomeSkill(stack, 'Skill', {
      ...PROPS,
      deviceCloud: { kind: 'lambda', handler, pullDiscovery: true },
    });
    handler.addEnvironment('STATE_API_URL', skill.stateApiUrl);
    skill.grantStateApiAccess(handler);
    // `fromStack` throws on a cycle.
    Template.fromStack(stack).hasResourceProperties('AWS::Lambda::Function', {
      Environment: { Variables: Match.objectLike({ PULL_DISCOVERY: 'true' }) },
    });
    expect(skill.webhookSecret).toBeUndefined();
  });

  it('refuse an ARN in place of the function', () => {
    const deviceCloud = { kind: 'lambda', handler: MAKER_FUNCTION };
    expect(faultsOf(() => new SmartHomeSkill(newStack(), 'Skill', { ...PROPS, deviceCloud }))).toEqual([
      expect.stringMatching(/^deviceCloud.handler.* must be a Lambda function/),
    ]);
  });

  it("alarm on any line in the topic rules' error log", () => {
    const { home } = variant('IoT');
    const [{ TopicRulePayload }] = home.all('IoT::TopicRule');
    expect(
      home.all('CloudWatch::Alarm').find(({ AlarmName }) => AlarmName === 'Acme-IotRuleErrors'),
    ).toMatchObject({
      Namespace: 'AWS/Logs',
      MetricName: 'IncomingLogEvents',
      Dimensions: [{ Name: 'LogGroupName', Value: TopicRulePayload.ErrorAction.CloudwatchLogs.LogGroupName }],
      Threshold: 1,
    });
  });

  it('warn of a topic prefix that another deployment has in the same account and region', () => {
    const app = newApp();
    const stacks = [
      ['us-east-1', undefined],
      ['us-east-1', 'staging'],
      ['eu-west-1', undefined],
      ['us-east-1', 'alexa'],
    ].map(([region, topicPrefix], index) => {
      const stack = new Stack(app, `Acme${index}`, { env: { account: ACCOUNT, region } });
      const endpoint = `abc123-ats.iot.${region}.amazonaws.com`;
      new SmartHomeSkill(stack, 'Skill', { ...PROPS, deviceCloud: { kind: 'iot', endpoint, topicPrefix } });
      return stack;
    });
    const warnings = stacks.map((stack) =>
      stack.node
        .findAll()
        .flatMap(({ node }) => node.metadata)
        .flatMap(({ data }) => /^\S+ has the topic prefix "\w+"/.exec(data) ?? []),
    );
    expect(warnings).toEqual([[], [], [], ['Acme0/Skill has the topic prefix "alexa"']]);
  });
}
