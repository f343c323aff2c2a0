import { expect, test } from '@jest/globals';
import { parseDevice } from '../../../protocol/alexa/parse-device.ts';
import { MINUTE } from '../../../protocol/durations.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { CATALOGUE } from '../../../simulator/home/catalogue.ts';
import { changedIn, LAMP, nameOf } from '../../support/customer.ts';
import { blocksOf, page, section } from '../../support/markdown.ts';
import { jsonLines } from '../support/command-line.ts';

/** Ids as earlier skills make them, for devices of the catalogue. */
const IDS = {
  'lamp-1': 'light#kitchen',
  'plug-1': 'zigbee:00:17:88',
  'thermostat-1': '4711',
  'lock-1': 'Door_Lock-2',
};
const DIRECTIVES = [
  ['light#kitchen', 'BrightnessController.AdjustBrightness', { brightnessDelta: 10 }],
  ['zigbee:00:17:88', 'PowerController.TurnOn'],
  [
    '4711',
    'ThermostatController.AdjustTargetTemperature',
    { targetSetpointDelta: { value: 1, scale: 'CELSIUS' } },
  ],
  ['Door_Lock-2', 'LockController.Lock'],
];
const bodyOf = (id) => CATALOGUE.find(({ deviceId }) => deviceId === id).body;

/** The earlier skill's answer, with every endpoint written out in full. */
function earlierDiscovery() {
  const endpoints = Object.entries(IDS).map(([id, endpointId]) => ({
    ...parseDevice(id, bodyOf(id), { manufacturerName: 'Earlier' }).device.endpoint,
    endpointId,
    cookie: { hub: '7' },
  }));
  return {
    event: { header: { namespace: 'Alexa.Discovery', name: 'Discover.Response' }, payload: { endpoints } },
  };
}

export function cutoverSuite(rig, operator) {
  /** Runs the commands of a step as the guide has them, with these files. `certify` has tests of its own. */
  async function follow(step, files = {}) {
    const results = [];
    for (const line of blocksOf(section(page('cutover'), step), 'sh')
      .join('\n')
      .split('\n')
      .filter(Boolean)) {
      const [, command, ...words] = line.split(' ').map((word) => files[word] ?? word);
      const args = [...words, '--url', operator.runner.url];
      results.push(await (command === 'devices' ? operator.devices(args.slice(1)) : operator.run(args)));
    }
    expect(new Set(results.map(({ exitCode }) => exitCode))).toEqual(new Set([0]));
    return results;
  }

  test('moves a home with no failed directive and no changed endpoint id', async () => {
    const customer = operator.earlierCustomer({ region: 'EU' });
    const { userId, account } = customer;
    const discovery = earlierDiscovery();
    account.view.receive(discovery);
    const speak = async () => {
      for (const directive of DIRECTIVES) {
        expect(nameOf(await customer.say(...directive))).toBe('Response');
        expect(nameOf(await customer.reportState(directive[0]))).toBe('StateReport');
      }
    };

    await follow('1. Deploy beside the earlier backend');

    // Step 2. After the export, the customer renames one device, and the backend passes that on.
    const devices = { 'devices.jsonl': operator.file(jsonLines([{ userId, ...discovery }])) };
    await customer.put('zigbee:00:17:88', { ...LAMP, friendlyName: 'Renamed' });

    const [, imported, checked] = await follow('3. Import the devices', devices);
    expect(imported.stderr).toContain('3 imported, 1 changed-here.');
    expect(checked.stderr).toContain('3 already-there, 1 changed-here.');
    for (const [id, deviceId] of Object.entries(IDS))
      expect((await customer.post(deviceId, bodyOf(id).state)).status).toBe(202);

    // Step 4: Alexa speaks to us with the ids that it has, and without discovering again.
    await speak();
    expect(rig.cloud.commands[0]).toMatchObject({ deviceId: 'light#kitchen', desired: { brightness: 10 } });

    const [, tokens, census] = await follow('5. Import the tokens', {
      'tokens.csv': operator.fileOf([customer]),
    });
    expect(tokens.stdout).toMatch(/^line 2 +imported +\S+\n$/);
    expect(census.stdout).not.toContain(`${userId} `);
    await customer.post('Door_Lock-2', { lockState: 'UNLOCKED' });
    expect((await customer.reports()).map(changedIn)).toEqual([{ lockState: 'UNLOCKED' }]);
    // An import starts no resync, though the customer has spoken without a grant.
    rig.clock.advance(2 * MINUTE);
    await rig.settle();
    expect(await customer.reports()).toEqual([]);
    await customer.post('Door_Lock-2', { lockState: 'LOCKED' });
    expect((await customer.reports()).map(changedIn)).toEqual([{ lockState: 'LOCKED' }]);
    await speak();

    const { endpoints } = (await customer.discover()).event.payload;
    expect([...account.view.devices.keys()]).toEqual(Object.values(IDS));
    expect(endpoints).toHaveLength(4);
    expect(endpoints).toEqual(expect.arrayContaining(discovery.event.payload.endpoints.toSpliced(1, 1)));
    expect(account.view.devices.get('zigbee:00:17:88').endpoint.friendlyName).toBe('Renamed');
    expect((await rig.api('GET', userPath(userId))).body.linked).toBe(true);
  });
}
