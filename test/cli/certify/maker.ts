import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, jest } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { Harness } from '../../../cli/certify/harness.ts';
import { addCertifyCommand } from '../../../cli/certify.ts';
import { Backend, devicePath } from '../../../simulator/home/backend.ts';
import { behave } from '../../../simulator/home/behaviour.ts';
import { CATALOGUE } from '../../../simulator/home/catalogue.ts';
import { json, jsonOf } from '../../../simulator/http/messages.ts';
import { Service } from '../../../simulator/http/service.ts';
import { System } from '../../../simulator/system.ts';
import { TestClock } from '../../support/clock.ts';
import { inMemory } from '../../support/memory-aws.ts';
import { jsonLines, runCommand, useFiles } from '../support/command-line.ts';

export const SECRET = `whsec_${randomBytes(24).toString('base64')}`;

/** Entries for the virtual home's devices with these ids. */
export const home = (...ids) =>
  ids.map((id) => ({
    userId: 'ada',
    deviceId: id,
    ...CATALOGUE.find(({ deviceId }) => deviceId === id).body,
  }));

export const OVEN = {
  userId: 'ada',
  deviceId: 'oven',
  friendlyName: 'Oven',
  displayCategories: ['OVEN'],
  capabilities: [
    { interface: 'Cooking', configuration: { supportedCookingModes: ['BAKE', 'TIMECOOK', 'OFF'] } },
    { interface: 'Cooking.PresetController', configuration: { presetCatalogId: 'acme' } },
    'Cooking.TimeController',
    'Cooking.TemperatureController',
    'Cooking.FoodTemperatureController',
  ],
  state: { presetName: 'Pizza' },
};

/** Stands for a port that the maker names. The system picks the real one, as a free port can be taken before its use. */
const NAMED_PORT = '4321';

/**
 * A maker with a sound backend, and devices that keep their own state. A `quirk` stands before the backend: it
 * gets the message and the run, and gives a reply of its own or nothing. A run has its tables and queue in memory,
 * unless it is given `engines: true`.
 */
export function useMaker() {
  const file = useFiles();
  const clock = new TestClock();
  let run = {};
  const stateApi = new Backend(() => run.stateApiUrl);
  const webhook = new Service(async (request) => {
    const message = jsonOf(request);
    const refusal = refusalOf(request);
    run.received.push(message);
    const reply = await run.quirk?.(message, { ...run, refusal });
    if (reply) return reply;
    if (refusal) return { status: 401 };
    return message.type === 'command' ? run.obey(message) : { status: 204 };
  });
  beforeAll(() => webhook.listen());
  afterAll(() => Promise.all([webhook.close(), stateApi.close()]));
  const { listen } = Service.prototype;
  jest.spyOn(Service.prototype, 'listen').mockImplementation(function (port) {
    return listen.call(this, String(port) === NAMED_PORT ? 0 : port);
  });
  const { start } = System;
  jest
    .spyOn(System, 'start')
    .mockImplementation(async (options) =>
      start({ ...options, ...(!run.engines && (await inMemory({ neighbours: [webhook] }))) }),
    );
  // A backend or device that will send nothing more sets `skipsEverySleep`. Certify's second of waiting for an outcome
  // then passes at once too. A longer wait stays real, so that a needless one times the test out.
  const { waitFor } = Harness.prototype;
  jest.spyOn(Harness.prototype, 'waitFor').mockImplementation(function (matches, deadline) {
    const found = waitFor.call(this, matches, deadline);
    const wait = deadline - clock.now();
    if (clock.skipsEverySleep && wait <= 1000 && !this.exchanges.some(matches)) clock.advance(wait);
    return found;
  });

  const post = ({ userId, deviceId }, rest, body) =>
    stateApi.call('POST', devicePath(userId, deviceId) + rest, body);

  async function obey(command) {
    const present = run.devices[command.deviceId];
    const { takesMs, ...outcome } = behave(command, present);
    const state = { ...command.desired, ...outcome.state };
    Object.assign(present, state);
    if (!takesMs) return json(200, { ...outcome, state });
    await post(command, `/commands/${command.id}`, outcome);
    return { status: 202 };
  }

  return async function certify(
    entries,
    { quirk, cloud, onNote, args = [], isJson = true, port = NAMED_PORT, engines } = {},
  ) {
    const devices = Object.fromEntries(entries.map(({ deviceId, state }) => [deviceId, { ...state }]));
    clock.skipsEverySleep = false;
    run = { quirk, devices, received: [], obey, post, clock, engines };
    let stderr = '';
    const write = (text) => {
      stderr += text;
      run.stateApiUrl ??= /state API is at (\S+)/.exec(text)?.[1];
      onNote?.(text, run);
    };
    const flags = [
      ...(cloud ?? ['--device-cloud-url', webhook.url]),
      '--port',
      port,
      ...(isJson ? ['--json'] : []),
      ...args,
    ];
    const result = await runCommand(addCertifyCommand, ['certify', file(jsonLines(entries)), ...flags], {
      clock,
      stderr: { write },
      env: { WEBHOOK_SECRET: SECRET },
      onInterrupt: (listener) => {
        run.interrupt = listener;
        return () => undefined;
      },
    });
    const checks = isJson && result.stdout ? JSON.parse(result.stdout).checks : [];
    const commands = run.received.filter(({ type }) => type === 'command');
    return {
      ...result,
      stderr,
      devices,
      received: run.received,
      sent: commands.map(
        (each) => `${each.deviceId} ${each.instance ?? each.interface.slice(6)}.${each.name}`,
      ),
      saw: Object.fromEntries(checks.map(({ id, saw }) => [id, saw])),
      /** The checks of the backend with this status. `definitions` is the one check that judges the file. */
      having: (status) =>
        checks
          .filter((check) => check.status === status && check.id !== 'works-with-alexa')
          .map(({ id }) => id),
      definitions: checks.find(({ id }) => id === 'works-with-alexa'),
    };
  };
}

function refusalOf({ body, headers }) {
  try {
    new Webhook(SECRET).verify(body, headers);
    return undefined;
  } catch (error) {
    return error.message;
  }
}
