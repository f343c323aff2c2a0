import { expect, test } from '@jest/globals';
import { changedIn, errorOf, LAMP, nameOf, useSystem, valuesOf } from '../support/system.ts';

const rig = useSystem({ engines: true });
const ONLINE = { connectivity: { value: 'OK' } };

test('a customer links, discovers a lamp, switches it, and Alexa follows it until it is deleted', async () => {
  const before = rig.stranger('alice');
  expect(await before.put('lamp-1', LAMP)).toMatchObject({ status: 201, body: { linked: false } });

  const alice = await rig.customer({ userId: 'alice' });
  expect(await alice.reports()).toEqual([]);
  expect(rig.cloud.notices).toEqual([{ type: 'linked', userId: 'alice' }]);

  const { endpoints } = (await alice.discover()).event.payload;
  expect(endpoints).toMatchObject([{ endpointId: 'lamp-1', friendlyName: 'Desk lamp' }]);

  const answer = await alice.say('lamp-1', 'PowerController.TurnOn');
  expect(nameOf(answer)).toBe('Response');
  expect(valuesOf(answer.context.properties)).toEqual({ powerState: 'ON', brightness: 50, ...ONLINE });
  expect(rig.cloud.commands).toMatchObject([
    { userId: 'alice', deviceId: 'lamp-1', name: 'TurnOn', desired: { powerState: 'ON' } },
  ]);

  expect(await alice.post('lamp-1', { powerState: 'OFF' })).toMatchObject({
    status: 202,
    body: { linked: true },
  });
  const reports = await alice.reports();
  expect(reports.map((report) => [report.event.payload.change.cause.type, changedIn(report)])).toEqual([
    ['VOICE_INTERACTION', { powerState: 'ON' }],
    ['PHYSICAL_INTERACTION', { powerState: 'OFF' }],
  ]);
  expect(valuesOf(reports[1].context.properties)).toEqual({ brightness: 50, ...ONLINE });
  expect(valuesOf((await alice.reportState('lamp-1')).context.properties)).toEqual(alice.alexaSees('lamp-1'));

  expect((await rig.api('DELETE', alice.path('lamp-1'))).status).toBe(204);
  expect((await alice.reports()).map(nameOf)).toEqual(['DeleteReport']);
  expect(alice.alexaSees('lamp-1')).toBeUndefined();
  expect(errorOf(await alice.say('lamp-1', 'PowerController.TurnOn'))).toBe('NO_SUCH_ENDPOINT');
});
