import { expect, test } from '@jest/globals';
import { json } from '../../../simulator/http/messages.ts';
import { warningsOf } from '../../support/warnings.ts';
import { supporting } from './support/case.ts';
import { deviceWith, kindOf, useCustomer, warningsIn } from './support/helpers.ts';

const inFull = (name, rest = {}) => ({
  type: 'AlexaInterface',
  interface: `Alexa.${name}`,
  version: '3',
  ...rest,
});
const reporting = (...names) => ({
  properties: { ...supporting(...names), retrievable: true, proactivelyReported: true },
});
const RECORDER = inFull('VideoRecorder', reporting('storageLevel', 'powerState'));
const BREWER = inFull('Custom.Acme.Brewer', {
  version: '2.1',
  instance: 'Left',
  configuration: { sizes: [1, 1], label: '' },
  ...reporting('cups'),
});
const BREW = 'Alexa.Custom.Acme.Brewer.Brew';

export function passThroughSuite(rig) {
  const fresh = useCustomer(rig);
  async function machine(capabilities = ['PowerController', 'DoorbellEventSource', RECORDER, BREWER]) {
    const { customer, id } = fresh();
    await customer.owns(id, deviceWith(capabilities));
    return { customer, id, post: (event) => rig.api('POST', customer.path(id, '/events'), event) };
  }

  test('is discovered as it is, with a warning', async () => {
    const { customer, id } = fresh();
    expect(warningsIn(await customer.put(id, deviceWith([BREWER])))).toEqual([
      'capabilities[0]: Alexa.Custom.Acme.Brewer is not known here, and goes to Alexa unchecked',
    ]);
    expect((await customer.reports())[0].event.payload.endpoints[0].capabilities[1]).toEqual(BREWER);
  });

  test('has its instance and its properties repaired like any other', async () => {
    const supported = [{ name: 'cups', unit: 'ml' }, { name: 'cups' }];
    const capability = { ...BREWER, instance: '', properties: { supported } };
    const answer = await rig.stranger().put('thing', deviceWith([capability]));
    expect(warningsIn(answer).slice(1)).toEqual([
      expect.stringMatching(/instance: is blank/),
      expect.stringMatching(/supported\[0\].unit: .* was left out/),
      expect.stringMatching(/supported\[1\]: is listed twice/),
    ]);
    const { instance: _instance, ...rest } = BREWER;
    expect(answer.body.capabilities[1]).toEqual({ ...rest, properties: supporting('cups') });
  });

  test.each([
    ...['alexa.PowerController', 'ALEXA.POWERCONTROLLER', 'AlexaPowerController', 'Alex.PowerController'].map(
      (name) => [inFull('', { interface: name }), /did you mean PowerController\?/],
    ),
    [inFull('PowerControler'), /did you mean PowerController\?/],
    [inFull('Thermostat'), /did you mean ThermostatController\?/],
    [inFull('wakeonlancontroller'), /did you mean WakeOnLANController\?/],
    ['UIController', /^[^?]*write it out with type, interface and version$/],
    [inFull('Discovery'), /is the skill's own/],
    [inFull('VideoRecorder', { version: 'new' }), /must be a version/],
    [inFull('VideoRecorder', reporting(...'abcdefghijklmnopq')), /at most 16 properties/],
  ])('is refused as %j', async (capability, reason) => {
    expect((await rig.stranger().put('thing', deviceWith([capability]))).body.detail).toMatch(reason);
  });

  test("takes the rest of Amazon's interfaces for what they are, and not for slips", async () => {
    const names = `AutomationManagement ThermostatController.Schedule ThermostatController.Configuration
      RemoteVideoPlayer VideoRecorder UIController InventoryLevelUsageSensor SecurityPanelController.Alert
      Commissionable ActionController DynamicController ZoneController`.split(/\s+/);
    const answer = await rig.stranger().put('thing', deviceWith(names.map((name) => inFull(name))));
    expect(warningsOf(answer.body)).toHaveLength(names.length);
  });

  test('has its directives sent to the webhook with no desired, and its state in the answer', async () => {
    const { customer, id } = await machine();
    rig.cloud.answer = () => json(200, { state: { Left: 2 } });
    const answer = await customer.say(id, BREW, { cups: 2 }, 'Left');
    expect(rig.cloud.commands).toMatchObject([
      { interface: BREWER.interface, name: 'Brew', instance: 'Left', payload: { cups: 2 } },
    ]);
    expect(rig.cloud.commands[0]).not.toHaveProperty('desired');
    expect(kindOf(answer)).toBe('Alexa.Response');
    expect(answer.context.properties).toContainEqual(
      expect.objectContaining({ namespace: BREWER.interface, instance: 'Left', name: 'cups', value: 2 }),
    );
  });

  test('gets no directive of an interface or instance that the device lacks', async () => {
    const { customer, id } = await machine();
    for (const [directive, instance] of [[BREW, 'Right'], ['UIController.ActionOnUIElement']])
      expect((await customer.say(id, directive, {}, instance)).event.payload.type).toBe('INVALID_DIRECTIVE');
    expect(rig.cloud.commands).toEqual([]);
  });

  test('may have an answer or an error of its own, but none that unlinks the customer', async () => {
    const { customer, id } = await machine();
    const answered = (responseName, payload) => {
      rig.cloud.answer = () => json(200, { responseName, payload });
      return customer.say(id, BREW, {}, 'Left');
    };
    expect((await answered('Brew.Response', { readyIn: 40 })).event).toMatchObject({
      header: { namespace: BREWER.interface, name: 'Brew.Response', instance: 'Left', payloadVersion: '2.1' },
      payload: { readyIn: 40 },
    });
    const error = await answered('ErrorResponse', { type: 'NO_BEANS' });
    expect([kindOf(error), error.context]).toEqual([`${BREWER.interface}.ErrorResponse`, undefined]);
    const unlinking = await answered('ErrorResponse', { type: 'INVALID_AUTHORIZATION_CREDENTIAL' });
    expect(unlinking.event.payload.type).toBe('INTERNAL_ERROR');
  });

  test("has its properties reported, under a longer key where another's has the name", async () => {
    const { customer, id } = await machine();
    await customer.post(id, { storageLevel: { used: [75] }, 'Alexa.VideoRecorder.powerState': 'OFF' });
    expect((await customer.reports())[0].event.payload.change.properties).toMatchObject([
      { namespace: RECORDER.interface, name: 'storageLevel', value: { used: [75] } },
      { namespace: RECORDER.interface, name: 'powerState', value: 'OFF' },
    ]);
    expect((await customer.post(id, { storageLevel: 'x'.repeat(8000) })).body.detail).toMatch(
      /at most 8000 bytes/,
    );
  });

  test('has its events sent, and needs their interface only where there are two', async () => {
    const event = { name: 'Descaled', payload: { litres: 1 } };
    const two = await machine();
    expect((await two.post(event)).body.detail).toMatch(
      /interface: must be one of Alexa.VideoRecorder, Alexa.Custom/,
    );
    expect((await two.post({ name: 'DoorbelPress' })).body.detail).toMatch(/not an event of this device/);
    await two.post({ name: 'DoorbellPress' });
    await two.post({ ...event, interface: BREWER.interface });
    const sent = {
      header: { namespace: BREWER.interface, name: 'Descaled', instance: 'Left', payloadVersion: '2.1' },
      payload: event.payload,
    };
    expect(await two.customer.reports()).toMatchObject([
      { event: { header: { name: 'DoorbellPress' } } },
      { event: sent },
    ]);
    const one = await machine([BREWER]);
    await one.post(event);
    expect(await one.customer.reports()).toMatchObject([{ event: sent }]);
  });
}
