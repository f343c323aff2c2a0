import { expect, test } from '@jest/globals';
import { ERROR_TYPES } from '../../../protocol/alexa/errors.ts';
import { json } from '../../../simulator/http/messages.ts';
import { celsius } from './support/case.ts';
import { deviceWith, kindOf, useCustomer } from './support/helpers.ts';

const OF_LINKING = [
  'EXPIRED_AUTHORIZATION_CREDENTIAL',
  'INVALID_AUTHORIZATION_CREDENTIAL',
  'ACCEPT_GRANT_FAILED',
];

export function makerErrorsSuite(rig) {
  const fresh = useCustomer(rig);

  async function lampThatFails() {
    const { customer, id } = fresh();
    await customer.owns(id);
    return (error) => {
      rig.cloud.answer = () => json(409, { error });
      return customer.say(id, 'PowerController.TurnOn');
    };
  }

  test('goes to Alexa in its own namespace, unless only account linking may raise it', async () => {
    const failWith = await lampThatFails();
    for (const [namespace, types] of Object.entries(ERROR_TYPES)) {
      for (const type of types.filter((each) => each !== 'SUBSCRIPTION_REQUIRED')) {
        const answer = await failWith({ type, message: 'No.', maxCookTime: 'PT1H' });
        const expected = OF_LINKING.includes(type)
          ? ['Alexa.ErrorResponse', 'INTERNAL_ERROR']
          : [`${namespace}.ErrorResponse`, type];
        expect([kindOf(answer), answer.event.payload.type]).toEqual(expected);
      }
    }
  });

  const detector = {
    interface: 'SmartVision.ObjectDetectionSensor',
    configuration: { objectDetectionConfiguration: ['person'] },
  };
  const schedule = {
    type: 'AlexaInterface',
    interface: 'Alexa.ThermostatController.Schedule',
    version: '3.2',
  };
  test.each([
    ['SUBSCRIPTION_REQUIRED', 'SmartVision.SnapshotProvider', 'GetSnapshot', '1.1'],
    ['SUBSCRIPTION_REQUIRED', 'SmartVision.ObjectDetectionSensor', 'SetObjectDetectionClasses', '1.0'],
    ['INSUFFICIENT_SPACE', 'ThermostatController.Schedule', 'SetWeeklySchedule', '3'],
  ])('%s is sent in the namespace of %s', async (type, namespace, name, payloadVersion) => {
    const { customer, id } = fresh();
    await customer.owns(id, deviceWith(['SmartVision.SnapshotProvider', detector, schedule]));
    rig.cloud.answer = () => json(200, { error: { type } });
    const { event } = await customer.say(id, `${namespace}.${name}`, { objectDetectionClasses: [] });
    expect(event).toMatchObject({
      header: { namespace: `Alexa.${namespace}`, name: 'ErrorResponse', payloadVersion },
      payload: { type },
    });
  });

  const validRange = { minimumValue: celsius(5), maximumValue: celsius(30) };
  test.each([
    [{ type: 'endpoint_busy', stack: 'at main.js:1' }, { type: 'ENDPOINT_BUSY' }],
    [{ type: ' invalid_authorization_credential ' }, { type: 'INTERNAL_ERROR' }],
    [{ type: 'COOK_DURATION_TOO_LONG' }, { type: 'INVALID_VALUE' }],
    [{ type: 'DEVICE_STUCK', stack: 'at main.js:1' }, { type: 'DEVICE_STUCK' }],
    [
      { type: 'MAINTENANCE_REQUIRED', maintenanceAction: 'EMPTY_BIN' },
      { type: 'MAINTENANCE_REQUIRED', maintenanceAction: 'EMPTY_BIN' },
    ],
    [
      { type: 'ENDPOINT_CONTROL_UNAVAILABLE', reason: 'DEEP_SLEEP_MODE' },
      { type: 'ENDPOINT_CONTROL_UNAVAILABLE', reason: 'DEEP_SLEEP_MODE' },
    ],
    [{ type: 'ON_FIRE' }, { type: 'INTERNAL_ERROR' }],
    [{ type: 'VALUE_OUT_OF_RANGE', validRange: 'low' }, { type: 'VALUE_OUT_OF_RANGE' }],
    [
      { type: 'TEMPERATURE_VALUE_OUT_OF_RANGE', validRange },
      { type: 'TEMPERATURE_VALUE_OUT_OF_RANGE', validRange },
    ],
    [
      { type: 'NOT_SUPPORTED_IN_CURRENT_MODE' },
      { type: 'NOT_SUPPORTED_IN_CURRENT_MODE', currentDeviceMode: 'OTHER' },
    ],
  ])('%j becomes %j', async (error, payload) => {
    const failWith = await lampThatFails();
    expect((await failWith(error)).event.payload).toEqual({ ...payload, message: expect.any(String) });
  });

  test('has a misspelt type named in the log, unless it could hold a PIN', async () => {
    const failWith = await lampThatFails();
    for (const type of ['DEVICE_STUK', 'WRONG_7391']) await failWith({ type });
    expect(rig.logs('Directive refused').map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/: DEVICE_STUK. Did it mean DEVICE_STUCK\?/),
      expect.stringMatching(/no error type that Alexa knows.$/),
    ]);
  });

  test('never puts a PIN in a log or a table, even when it repeats one', async () => {
    const { customer, id } = fresh();
    const pin = 'pin-7391';
    await customer.owns(id, deviceWith(['SecurityPanelController'], { state: { armState: 'ARMED_AWAY' } }));
    const disarm = () =>
      customer.say(id, 'SecurityPanelController.Disarm', {
        authorization: { type: 'FOUR_DIGIT_PIN', value: pin },
      });
    const sentToAws = [];
    rig.system.aws.service.interceptor = ({ body }, proceed) => {
      sentToAws.push(String(body));
      return proceed();
    };

    rig.cloud.answer = () => json(200, { error: { type: 'UNAUTHORIZED', message: `${pin} is wrong` } });
    expect((await disarm()).event.payload.type).toBe('UNAUTHORIZED');
    rig.cloud.answer = undefined;
    expect(kindOf(await disarm())).toBe('Alexa.Response');

    expect(rig.cloud.commands.map(({ payload }) => payload.authorization.value)).toEqual([pin, pin]);
    expect(sentToAws.join()).toContain(id);
    expect([...rig.lines, ...sentToAws].filter((text) => text.includes(pin))).toEqual([]);
  });
}
