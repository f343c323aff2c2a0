import { describe, expect, it } from '@jest/globals';
import { Aws, CfnParameter, Lazy, Stack } from 'aws-cdk-lib';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { readAppSettings } from '../../lib/app/context-settings.ts';
import { SkillStack } from '../../lib/app/skill-stack.ts';
import { SmartHomeSkill } from '../../lib/index.ts';
import { faultsOf, newApp, newStack, PROPS, SKILL_ID } from './support/apps.ts';
import { ACCOUNT, Template } from './support/template.ts';

const [JWT] = PROPS.identityServers;
const INTROSPECTION = { kind: 'introspection', url: 'https://login.example.com/introspect' };
const IOT = { kind: 'iot', endpoint: 'abc-ats.iot.us-east-1.amazonaws.com' };

const skillFaults = (props, stack = newStack()) =>
  faultsOf(() => new SmartHomeSkill(stack, 'Skill', { ...PROPS, ...props }));
const fields = (faults) => faults.map((fault) => fault.split(':')[0]);

export function refusalsSuite() {
  describe('SmartHomeSkill', () => {
    it.each([
      [{ skillId: undefined }, /^skillId: is required/],
      [{ skillId: 'amzn1.application-oa2-client.abc' }, /^skillId: must be amzn1\.ask\.skill/],
      [{ skillID: SKILL_ID }, /^skillID: is not a prop: did you mean skillId\?$/],
      [{ colour: 'red' }, /^colour: is not a prop$/],
      [{ identityServers: [] }, /^identityServers: must have at least 1 entry/],
      [{ identityServers: [{ kind: 'oidc' }] }, /^identityServers\[0\]\.kind: must be one of jwt/],
      [{ identityServers: [{ ...JWT, clientIds: [] }] }, /^identityServers\[0\]\.clientIds/],
      [{ identityServers: [{ ...JWT, issuer: 'http://login.example.com' }] }, /must begin with https/],
      [{ identityServers: [{ ...JWT, issuer: 'http://localhost:8080' }] }, /issuer: is a loopback address/],
      [{ identityServers: [{ ...INTROSPECTION, clientIds: [] }] }, /clientIds: must name the client/],
      [{ identityServers: [{ ...INTROSPECTION, clientId: 'alexa' }] }, /has no member named clientId$/],
      [{ identityServers: [{ ...INTROSPECTION, credentials: 'hunter2' }] }, /never its value/],
      [{ identityServers: [{ ...INTROSPECTION, kind: 'userinfo' }] }, /acceptTokensOfAnyClient/],
      [{ identityServers: [JWT, INTROSPECTION] }, /could give two people the same user id/],
      [{ deviceCloud: 'https://devices.example.com' }, /^deviceCloud: must be \{ kind: 'webhook'/],
      [{ deviceCloud: { kind: 'webhook', url: 'http://devices.example.com' } }, /^deviceCloud\.url: .*https/],
      [
        { deviceCloud: { kind: 'webhook', url: 'https://a:hunter2@example.com' } },
        /no user name or password/,
      ],
      [{ deviceCloud: { ...PROPS.deviceCloud, secret: 'whsec_hunter2' } }, /^deviceCloud\.secret: /],
      [{ deviceCloud: { ...IOT, endpoint: `https://${IOT.endpoint}` } }, /endpoint: must be a host name/],
      [{ deviceCloud: { ...IOT, endpoint: 'abc-ats.iot.eu-west-1.amazonaws.com' } }, /endpoint of us-east-1/],
      [{ deviceCloud: { ...IOT, topicPrefix: "a/#' OR" } }, /topicPrefix: must be one topic level/],
      [
        { deviceCloud: { ...IOT, kind: 'shadow', keys: { powerState: { values: { On: 1 } } } } },
        /deviceCloud.keys.powerState.values.On: must be spelled ON/,
      ],
      [
        { deviceCloud: { ...IOT, kind: 'shadow', thingPrefix: "a') OR ('" } },
        /thingPrefix: must be 1 to 128/,
      ],
      [{ deviceCloud: { ...IOT, pullDiscovery: true } }, /pullDiscovery: needs a webhook/],
      [{ deviceDefaults: { manufacturerName: ' ' } }, /manufacturerName: must have 1 to 128/],
      [{ alexaRegions: [] }, /^alexaRegions: must have at least 1/],
      [{ alexaRegions: ['eu-west-1'] }, /^alexaRegions\[0\]: must be one of NA, EU, FE/],
      [{ alexaRegions: ['EU', 'EU'] }, /each region once/],
      [{ deploymentName: 'my skill' }, /^deploymentName: must have 3 to 50/],
      [{ lwaSecret: { clientId: 'a', clientSecret: 'hunter2' } }, /^lwaSecret: .*never its value/],
      [{ stateApi: { auth: { kind: 'none' } } }, /a deployed API is never open/],
      [{ stateApi: { rateLimit: 0 } }, /^stateApi\.rateLimit: must be more than 0/],
      [{ stateApi: { burstLimit: 1.5 } }, /^stateApi\.burstLimit: must be a whole number/],
      [{ maxGrantsPerUser: 21 }, /^maxGrantsPerUser: must be at most 20/],
      [{ neverUnlink: 'false' }, /^neverUnlink: must be true or false/],
      [{ alarmEmails: ['oncall'] }, /^alarmEmails\[0\]: must be an email address/],
      [{ logRetention: 2 }, /^logRetention: must be one of RetentionDays/],
      [{ directiveCapacity: { memorySize: 64 } }, /memorySize: must be at least 128/],
      [{ directiveCapacity: { reservedConcurrency: 1, provisionedConcurrency: 2 } }, /must not be more than/],
      [{ maxGrantsPerUser: Lazy.number({ produce: () => 3 }) }, /^maxGrantsPerUser: must be known at synth/],
      [{ ingestCapacity: { reservedConcurrency: 0 } }, /reservedConcurrency: must be at least 1/],
      [{ reporterCapacity: { reservedConcurrency: 2 } }, /reservedConcurrency: must be at least 3/],
      [{ reporterCapacity: { maxConcurrency: 1 } }, /maxConcurrency: must be at least 2/],
      [{ reporterCapacity: { maxConcurrency: 1001 } }, /maxConcurrency: must be at most 1000/],
      [{ reporterCapacity: { maxConcurrency: 5, reservedConcurrency: 5 } }, /must be less than reserved/],
      [{ keyRingSecret: '{"current":"k1","k1":"hunter2"}' }, /^keyRingSecret: .*never its value/],
      [{ settingsRevision: true }, /^settingsRevision: must be a text or a number/],
      [{ settingsRevision: Aws.STACK_ID }, /^settingsRevision: must be known at synth/],
    ])('refuses %j', (props, fault) => {
      const faults = skillFaults(props);
      expect(faults).toEqual([expect.stringMatching(fault)]);
      expect(faults[0]).not.toContain('hunter2');
    });

    it('names every wrong prop in one error, and builds nothing', () => {
      const stack = newStack('eu-central-1');
      const faults = skillFaults(
        { skillId: 'x', deviceCloud: IOT, maxGrantsPerUser: 0, identityServers: [{ ...JWT, issuer: '' }] },
        stack,
      );
      expect(fields(faults).sort()).toEqual([
        'alexaRegions',
        'deviceCloud.endpoint',
        'identityServers[0].issuer',
        'maxGrantsPerUser',
        'skillId',
      ]);
      expect(stack.node.findChild('Skill').node.children).toHaveLength(0);
    });

    it('says why a region that Alexa cannot call will not do', () => {
      expect(skillFaults({}, newStack('eu-central-1'))).toEqual([
        expect.stringContaining('Alexa cannot call a Lambda in eu-central-1, only in us-east-1 (NA)'),
      ]);
      expect(fields(skillFaults({}, new Stack(newApp(), 'Anywhere')))).toEqual(['env.region']);
    });

    it.each([
      [`eu-west-1:${ACCOUNT}`, /must be in us-east-1, the home region, not in eu-west-1/],
      ['us-east-1:999999999999', /another account, so it must be given by its complete ARN/],
    ])('refuses a secret of %s', (place, fault) => {
      const stack = newStack();
      const lwaSecret = Secret.fromSecretPartialArn(
        stack,
        'Lwa',
        `arn:aws:secretsmanager:${place}:secret:lwa`,
      );
      expect(skillFaults({ lwaSecret }, stack)).toEqual([expect.stringMatching(fault)]);
    });

    it('takes a second skill in a stack only under another name', () => {
      const stack = newStack();
      new SmartHomeSkill(stack, 'First', PROPS);
      expect(
        faultsOf(() => new SmartHomeSkill(stack, 'Second', { ...PROPS, deploymentName: 'Beta' })),
      ).toEqual([]);
      expect(skillFaults({}, stack)).toEqual([`deploymentName: must differ from the other skill's, "Acme"`]);
    });

    it("asks for a name where the stack's cannot serve", () => {
      const stack = new Stack(newApp(), 'A', { env: { region: 'us-east-1' } });
      expect(skillFaults({}, stack)).toEqual([
        expect.stringMatching(/cannot serve: a name must have 3 to 50/),
      ]);
    });

    it('takes values that are known only at deployment', () => {
      const stack = newStack();
      const { valueAsString: later } = new CfnParameter(stack, 'Later');
      const props = {
        skillId: later,
        deviceCloud: { kind: 'webhook', url: `${later}alexa` },
        identityServers: [{ ...JWT, issuer: later, clientIds: [later] }],
      };
      expect(skillFaults(props, stack)).toEqual([]);
    });
  });

  describe("the checkout's app", () => {
    const CONTEXT = { skillId: SKILL_ID, manufacturerName: 'Acme', homeRegion: 'us-east-1' };
    const contextFaults = (context) => faultsOf(() => readAppSettings(newApp(context)));

    it('has no settings to fall back on, and names all that are missing', () => {
      expect(fields(contextFaults({}))).toEqual([
        'skillId',
        'manufacturerName',
        'homeRegion',
        'webhookUrl or iotEndpoint',
        'vendorId or issuer or introspectionUrl',
      ]);
    });

    it('names all that are wrong', () => {
      const context = {
        ...CONTEXT,
        homeRegion: 'eu-central-1',
        webhookUrl: 'devices.example.com',
        issuer: 'https://login.example.com',
        apiAuth: 'none',
      };
      expect(fields(contextFaults(context))).toEqual(['webhookUrl', 'apiAuth', 'clientIds', 'alexaRegions']);
    });

    describe('for shadows', () => {
      const LOGIN = { ...CONTEXT, issuer: 'https://login.example.com', clientIds: 'alexa' };
      const ON_IOT = { ...LOGIN, iotEndpoint: IOT.endpoint };

      it("takes the JSON of the runner's file", () => {
        const shadow = { thingPrefix: 'acme-', keys: { brightness: { path: 'level', range: [0, 255] } } };
        const app = newApp({ ...ON_IOT, shadow: JSON.stringify(shadow) });
        const { Environment } = Template.of(new SkillStack(app, readAppSettings(app))).lambda('directive');
        expect(JSON.parse(Environment.Variables.DEVICE_CLOUD)).toMatchObject({
          ...IOT,
          ...shadow,
          kind: 'shadow',
        });
      });

      it.each([
        [{ ...LOGIN, webhookUrl: 'https://devices.example.com', shadow: {} }, 'iotEndpoint'],
        [{ ...ON_IOT, shadow: 'shadow.json' }, 'shadow'],
        [{ ...ON_IOT, shadow: { key: {} } }, 'shadow'],
        [{ ...ON_IOT, shadow: { keys: { powerstate: {} } } }, 'shadow.keys.powerstate'],
      ])('names a fault (%#)', (context, field) => {
        expect(fields(contextFaults(context))).toEqual([field]);
      });
    });

    it('reads lists and switches as a command line gives them', () => {
      const app = newApp({
        ...CONTEXT,
        alexaRegions: 'NA, EU',
        webhookUrl: 'https://devices.example.com/alexa',
        pullDiscovery: 'true',
        neverUnlink: 'false',
        issuer: 'https://login.example.com',
        clientIds: 'alexa,alexa-beta',
        userClaim: 'uid',
      });
      const { Variables } = Template.of(new SkillStack(app, readAppSettings(app))).lambda(
        'directive',
      ).Environment;
      expect(Variables.PULL_DISCOVERY).toBe('true');
      expect(JSON.parse(Variables.IDENTITY)).toEqual({
        servers: [{ ...JWT, clientIds: ['alexa', 'alexa-beta'], userClaim: 'uid' }],
        neverUnlink: false,
      });
      expect(app.node.tryFindChild('AlexaSmartHome-eu-west-1')?.region).toBe('eu-west-1');
    });
  });
}
