import { invoke } from '../../../../simulator/aws/lambda-api.ts';
import { awsError } from '../../../../simulator/aws/local-aws.ts';
import { formOf, json, jsonOf } from '../../../../simulator/http/messages.ts';
import { Service } from '../../../../simulator/http/service.ts';
import { ACCOUNT } from '../../../lib/support/template.ts';

export const lambdaError = (status, type) => ({
  ...json(status, { message: type }),
  headers: { 'x-amzn-errortype': type },
});

/** What `lambda add-permission` makes of a permission. */
export const statementOf = ({ Principal, EventSourceToken }) => ({
  Effect: 'Allow',
  Action: 'lambda:InvokeFunction',
  Principal: Principal === '*' ? '*' : { [Principal.startsWith('arn:') ? 'AWS' : 'Service']: Principal },
  ...(EventSourceToken && { Condition: { StringEquals: { 'lambda:EventSourceToken': EventSourceToken } } }),
});

/** The AWS account as an operator sees it. Its policies, alarms and event source come from the templates. */
export class TestAccount {
  service = new Service((request) => this.#answer(request));
  /** Every call, as `service:Action`. */
  calls = [];

  constructor(rig) {
    this.rig = rig;
  }

  deploy({ home, stacks }) {
    const { lambdas } = this.rig.system;
    this.calls.length = 0;
    this.functions = {
      'Acme-directive:live': (event) => lambdas.home(event),
      'Acme-ingest': lambdas.ingest,
      'Acme-reporter': lambdas.reporter,
    };
    this.policies = {};
    this.alarms = {};
    this.subscriptions = {};
    this.mappings = home.all('Lambda::EventSourceMapping').map((each) => ({ ...each, State: 'Enabled' }));
    this.depths = [[0, 0]];
    for (const stack of stacks) {
      const arnOf = (id) => `arn:aws:sns:${stack.region}:${ACCOUNT}:${id}`;
      for (const [key, arn] of Object.entries(stack.outputs)) {
        if (/DirectiveEndpoint/.test(key))
          this.functions[arn] = (event) => lambdas.directive(event, key.slice(-2));
      }
      for (const each of stack.all('Lambda::Permission'))
        this.policies[each.FunctionName] = [...(this.policies[each.FunctionName] ?? []), statementOf(each)];
      this.alarms[stack.region] = stack.all('CloudWatch::Alarm').map(({ AlarmName, AlarmActions }) => ({
        AlarmName,
        ActionsEnabled: true,
        AlarmActions: AlarmActions.map(arnOf),
      }));
      this.subscriptions[stack.region] = [`${arnOf('topic')}:confirmed`];
    }
  }

  #answer(request) {
    const [, region, service] = /Credential=[^/]+\/\d+\/([^/]+)\/([^/]+)/.exec(request.headers.authorization);
    if (service === 'lambda') return this.#lambda(request, region);
    const action = request.headers['x-amz-target']?.split('.').at(-1) ?? formOf(request).Action;
    this.calls.push(`${service}:${action}`);
    const input = jsonOf(request);
    if (action === 'ListSubscriptionsByTopic') return this.#subscriptionsIn(region);
    if (action === 'GetSecretValue') {
      const SecretString = this.rig.system.aws.secrets.get(input.SecretId);
      return SecretString ? json(200, { SecretString }) : awsError(400, 'ResourceNotFoundException');
    }
    if (action === 'GetQueueUrl') return json(200, { QueueUrl: `${this.service.url}/${input.QueueName}` });
    if (action === 'GetQueueAttributes') {
      const [waiting, taken] = (this.depths.length > 1 ? this.depths.shift() : this.depths[0]).map(String);
      const Attributes = {
        ApproximateNumberOfMessages: waiting,
        ApproximateNumberOfMessagesNotVisible: taken,
      };
      return json(200, { Attributes });
    }
    // Two pages.
    const alarms = this.alarms[region].filter(({ AlarmName }) => AlarmName.startsWith(input.AlarmNamePrefix));
    return json(
      200,
      input.NextToken
        ? { MetricAlarms: alarms.slice(1) }
        : { MetricAlarms: alarms.slice(0, 1), NextToken: '2' },
    );
  }

  #lambda(request, region) {
    const [, , , name = '', action] = request.path.split('/').map(decodeURIComponent);
    this.calls.push(
      `lambda:${{ invocations: 'InvokeFunction', policy: 'GetPolicy' }[action] ?? 'ListEventSourceMappings'}`,
    );
    if (name.startsWith('arn:') && name.split(':')[3] !== region)
      return lambdaError(404, 'ResourceNotFoundException');
    if (action === 'invocations') {
      const found = this.functions[name];
      return found?.status ? found : invoke(found, request);
    }
    if (action !== 'policy') return json(200, { EventSourceMappings: this.mappings });
    const Statement = this.policies[[name, ...request.query.getAll('Qualifier')].join(':')];
    return Statement
      ? json(200, { Policy: JSON.stringify({ Statement }) })
      : lambdaError(404, 'ResourceNotFoundException');
  }

  #subscriptionsIn(region) {
    const members = this.subscriptions[region].map(
      (arn) => `<member><SubscriptionArn>${arn}</SubscriptionArn></member>`,
    );
    const result = `<ListSubscriptionsByTopicResult><Subscriptions>${members.join('')}</Subscriptions></ListSubscriptionsByTopicResult>`;
    return {
      status: 200,
      body: `<ListSubscriptionsByTopicResponse>${result}</ListSubscriptionsByTopicResponse>`,
    };
  }
}
