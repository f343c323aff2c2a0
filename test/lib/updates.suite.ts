import { describe, expect, it } from '@jest/globals';
import { CfnParameter } from 'aws-cdk-lib';
import { UserPool } from 'aws-cdk-lib/aws-cognito';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { CognitoAccountLinking, SmartHomeSkill } from '../../lib/index.ts';
import { LINKING, PROPS, sketch, withCognito } from './support/apps.ts';

const REGIONS = { alexaRegions: ['NA', 'EU'] };
const PROVISIONED = { directiveCapacity: { provisionedConcurrency: 2 } };

const withProps = (propsFor) => sketch((stack) => withCognito(stack, propsFor(stack)));
const withLateUrl = (props) =>
  withProps((stack) => ({
    deviceCloud: { kind: 'webhook', url: new CfnParameter(stack, 'Url').valueAsString },
    ...props,
  }));

/** What must differ for new settings to reach Alexa: the function, or Lambda publishes nothing, and the version. */
const published = ({ stacks }) =>
  stacks.flatMap((stack) => [
    (stack.lambda('directive') ?? stack.lambda('forwarder')).Description,
    stack.one('Lambda::Alias').FunctionVersion,
  ]);
const inCommon = (before, after) => published(before).filter((each) => published(after).includes(each));

export function updatesSuite() {
  describe('a deploy-time value', () => {
    it('brings a warning that names it with provisioned concurrency', () => {
      expect(withLateUrl(PROVISIONED).warnings).toEqual([
        expect.stringMatching(/: deviceCloud\.url\. .*settingsRevision/),
      ]);
    });

    it('brings a warning when a regional stack has it', () => {
      const { warnings } = withProps((stack) => ({
        ...REGIONS,
        skillId: new CfnParameter(stack, 'Id').valueAsString,
      }));
      expect(warnings).toEqual([expect.stringMatching(/: skillId\. .*settingsRevision/)]);
    });

    it('otherwise serves every region by itself, as the home alias stays on $LATEST', () => {
      const { warnings, home } = withLateUrl(REGIONS);
      expect([warnings, home.one('Lambda::Alias').FunctionVersion]).toEqual([[], '$LATEST']);
    });

    it('is pushed to every region and version by a new settingsRevision, and by nothing less', () => {
      const [first, same, second] = [1, 1, 2].map((settingsRevision) =>
        withLateUrl({ ...REGIONS, ...PROVISIONED, settingsRevision }),
      );
      expect(first.warnings).toEqual([]);
      expect(same.stacks.map(({ json }) => json)).toEqual(first.stacks.map(({ json }) => json));
      expect(inCommon(first, second)).toEqual([]);
    });

    it("needs no push when it is a renamed secret's ARN", () => {
      const [before, after] = ['acme/old', 'acme/new'].map((secretName) =>
        withProps((stack) => ({ ...PROVISIONED, lwaSecret: new Secret(stack, 'Lwa', { secretName }) })),
      );
      expect([...after.warnings, ...inCommon(before, after)]).toEqual([]);
    });

    it('brings no warning when it is only the address of an imported pool', () => {
      const { warnings } = sketch((stack) => {
        const userPool = UserPool.fromUserPoolId(stack, 'Users', 'us-east-1_AbC123xyz');
        const { identityServer } = new CognitoAccountLinking(stack, 'Linking', { ...LINKING, userPool });
        new SmartHomeSkill(stack, 'Skill', { ...PROPS, ...PROVISIONED, identityServers: [identityServer] });
      });
      expect(warnings).toEqual([]);
    });
  });

  describe('provisioned concurrency', () => {
    it.each([
      ['fixed settings', (props) => withProps(() => props)],
      [
        'a deploy-time value and a settingsRevision',
        (props) => withLateUrl({ ...props, settingsRevision: 1 }),
      ],
    ])('is switched without moving the alias, with %s', (_, deployWith) => {
      const [off, on] = [REGIONS, { ...REGIONS, ...PROVISIONED }].map(deployWith);
      for (const [index, { json }] of on.stacks.entries()) {
        const alias = json.Resources[on.stacks[index].one('Lambda::Alias').id].Properties;
        expect(alias.ProvisionedConcurrencyConfig).toEqual({ ProvisionedConcurrentExecutions: 2 });
        delete alias.ProvisionedConcurrencyConfig;
        expect(json).toEqual(off.stacks[index].json);
      }
    });

    it('asks for no new version when only the reservation changes, as Lambda would refuse it', () => {
      const [before, after] = [10, 20].map((reservedConcurrency) =>
        withProps(() => ({ directiveCapacity: { reservedConcurrency } })),
      );
      expect(published(after)).toEqual(published(before));
    });
  });
}
