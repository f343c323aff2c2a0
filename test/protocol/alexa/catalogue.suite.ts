import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { behave } from '../../../simulator/home/behaviour.ts';
import { CATALOGUE } from '../../../simulator/home/catalogue.ts';
import { json } from '../../../simulator/http/messages.ts';
import { warningsOf } from '../../support/warnings.ts';
import { ALL_CASES } from './support/all-cases.ts';
import { deviceWith, kindOf, stateIn, useCustomer } from './support/helpers.ts';

const PAGE = readFileSync(new URL('../../../docs/devices.md', import.meta.url), 'utf8');
const REFERENCE = readFileSync(new URL('../../../docs/interfaces.md', import.meta.url), 'utf8');
const ROW = /^\| (.+?) \| `([\w.]+)`(?: on `(.+?)`)? \| `(.+?)` \| (?:`(.+)`|none) \|$/;

const sectionOn = (kind) =>
  PAGE.split(/^#+ /m).find((text) => text.toLowerCase().startsWith(`${kind.toLowerCase()}\n`));
const examplesIn = (section) =>
  [...section.matchAll(/```json\n(.*?)```/gs)].map(([, text]) => JSON.parse(text));
/** The rows of a section's first table. One that does not fit `ROW` fails the run. */
const rowsIn = (section) =>
  (/^\|.*\n\|.*\n((?:\|.*\n)+)/m.exec(section)?.[1].trim().split('\n') ?? []).map((row) =>
    ROW.exec(row).slice(1),
  );

export function catalogueSuite(rig) {
  const fresh = useCustomer(rig);

  /** Sends a directive to a device that behaves as it does in the virtual home, but at once. */
  async function tell(body, directive, payload, instance = undefined) {
    const { customer, id } = fresh();
    await customer.put(id, body);
    rig.cloud.answer = (command) =>
      command.type === 'command' ? json(200, behave(command, body.state)) : undefined;
    return customer.say(id, directive, payload, instance);
  }

  test('a virtual device that is offline for a reason does not obey', async () => {
    const state = { connectivity: { value: 'UNREACHABLE', reason: 'WIFI_BAD_PASSWORD' } };
    const answer = await tell(deviceWith(['PowerController'], { state }), 'PowerController.TurnOn', {});
    expect(answer.event.payload.type).toBe('ENDPOINT_UNREACHABLE');
  });

  for (const { kind, body } of CATALOGUE) {
    const section = sectionOn(kind);
    const [example, event] = examplesIn(section);

    test(`the ${kind} is that of the virtual home, and is accepted`, async () => {
      expect(example).toEqual(body);
      const { customer, id } = fresh();
      expect(warningsOf((await customer.put(id, example)).body)).toEqual([]);
      await customer.reports();
      expect(stateIn((await customer.reportState(id)).context.properties)).toMatchObject(example.state);
      if (!event) return;
      await rig.api('POST', customer.path(id, '/events'), event);
      expect(await customer.reports()).toMatchObject([{ event: { header: { name: event.name } } }]);
    });

    for (const [words, directive, instance, payload, desired] of rowsIn(section)) {
      test(`"${words}" arrives as the page says`, async () => {
        const answer = await tell(example, directive, JSON.parse(payload), instance);
        expect(kindOf(answer)).not.toMatch(/ErrorResponse/);
        expect(rig.cloud.commands.map((command) => command.desired)).toEqual([
          desired && JSON.parse(desired),
        ]);
      });
    }
  }

  const virtual = (kind, state = {}) => {
    const { body } = CATALOGUE.find((each) => each.kind === kind);
    return { ...body, state: { ...body.state, ...state } };
  };
  const wrongPin = { authorization: { type: 'FOUR_DIGIT_PIN', value: '0000' } };

  test.each([
    ['alarm panel', 'SecurityPanelController.Disarm', 'UNAUTHORIZED', wrongPin, {}],
    [
      'alarm panel',
      'SecurityPanelController.Arm',
      'UNCLEARED_ALARM',
      { armState: 'ARMED_STAY' },
      { burglaryAlarm: 'ALARM' },
    ],
    ['TV', 'ChannelController.ChangeChannel', 'INVALID_VALUE', { channel: { number: '3' } }, {}],
    ['plug', 'PowerController.TurnOn', 'ENDPOINT_UNREACHABLE', {}, { connectivity: 'UNREACHABLE' }],
  ])('the virtual %s can answer %s with %s', async (kind, directive, type, payload, state) => {
    expect((await tell(virtual(kind, state), directive, payload)).event.payload.type).toBe(type);
  });

  test('the virtual TV wraps around its line-up', async () => {
    const answer = await tell(virtual('TV'), 'ChannelController.SkipChannels', { channelCount: -1 });
    expect(stateIn(answer.context.properties).channel).toEqual({ number: '9', callSign: 'KIDS' });
  });

  test('the reference has a row for each interface, with its directives', () => {
    for (const [namespace, { directives = [] }] of ALL_CASES) {
      const row = REFERENCE.split('\n').find((line) =>
        line.startsWith(`| \`${namespace.replace('Alexa.', '')}\` `),
      );
      expect({
        namespace,
        missing: row && directives.filter(({ name }) => !row.includes(`\`${name}\``)),
      }).toEqual({ namespace, missing: [] });
    }
  });
}
