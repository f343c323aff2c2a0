import { byDeadline } from '../lambda/platform/clock.ts';
import type { AlexaMessage, ReportedProperty } from '../protocol/alexa/messages.ts';
import { SECOND } from '../protocol/durations.ts';
import type { Account } from './amazon/accounts.ts';
import { changedProperties } from './amazon/alexa-view.ts';
import { devicePath, userPath } from './home/backend.ts';
import { CATALOGUE } from './home/catalogue.ts';
import { userOfToken } from './home/login.ts';
import type { System } from './system.ts';

export const DEMO_USER = 'demo';
export const DEMO_LAMP = 'lamp-1';

type Print = (line: string) => void;

const REPORT_TIMEOUT = 20 * SECOND;

const powerIn = (properties: readonly ReportedProperty[] = []): unknown =>
  properties.find(({ name }) => name === 'powerState')?.value;
const outcomeOf = ({ event }: AlexaMessage): string => String(event.payload.type ?? event.header.name);

/** The demo: a customer links and switches a lamp. Each printed line shows what the system really answered. */
export async function playStory(system: System, print: Print): Promise<void> {
  const { alexa, backend, clock } = system;
  let step = 0;
  const tell = (what: string, result: string): void => print(`  ${++step}. ${what.padEnd(42)} ${result}`);

  tell("The maker's backend adds its devices", await addDevices(system));
  const account = await link(system, tell);
  await alexa.discoverWithState(account);
  const lamp = account.view.devices.get(DEMO_LAMP)?.endpoint.friendlyName;
  tell('Alexa discovers them', `${account.view.devices.size} devices, among them "${lamp}"`);

  let startedAt = clock.now();
  const answer = await alexa.send(account, {
    endpointId: DEMO_LAMP,
    namespace: 'Alexa.PowerController',
    name: 'TurnOn',
  });
  tell(
    '"Alexa, turn on the desk lamp"',
    `${outcomeOf(answer)}: ${powerIn(answer.context?.properties)}, in ${clock.now() - startedAt} ms`,
  );
  if (powerIn(answer.context?.properties) !== 'ON') return;

  const report = nextReport(system, account, 'OFF');
  startedAt = clock.now();
  const { status } = await backend.call('POST', `${devicePath(DEMO_USER, DEMO_LAMP)}/state`, {
    state: { powerState: 'OFF' },
  });
  tell('Someone switches it off at the wall', `POST …/${DEMO_LAMP}/state: ${status}`);
  const arrived = await byDeadline(clock, startedAt + REPORT_TIMEOUT, report).catch(() => undefined);
  const result =
    arrived &&
    `${outcomeOf(arrived)}: ${powerIn(changedProperties(arrived))}, ${clock.now() - startedAt} ms after the post`;
  tell('Alexa hears of it', result ?? 'no ChangeReport has arrived yet');
}

/** Devices that a data folder already holds keep their state. */
async function addDevices({ backend }: System): Promise<string> {
  const { devices } = (await backend.call('GET', `${userPath(DEMO_USER)}/devices`)).body;
  const stored = new Set((devices as readonly { deviceId: string }[]).map(({ deviceId }) => deviceId));
  const missing = CATALOGUE.filter(({ deviceId }) => !stored.has(deviceId));
  const answers = await Promise.all(
    missing.map(({ deviceId, body }) => backend.call('PUT', devicePath(DEMO_USER, deviceId), body)),
  );
  const created = answers.filter(({ status }) => status === 201).length;
  return `${created} created${stored.size > 0 ? `, ${stored.size} stored already` : ''}`;
}

async function link(
  { alexa, login }: System,
  tell: (what: string, result: string) => void,
): Promise<Account> {
  const known = alexa.accounts.find(
    ({ makerToken, skill }) => skill === 'enabled' && userOfToken(makerToken) === DEMO_USER,
  );
  const { account, answer } = known
    ? { account: known, answer: undefined }
    : await alexa.link(login.signIn(DEMO_USER));
  tell('A customer links their account', answer ? outcomeOf(answer) : 'linked already');
  if (!account) throw new Error('The demo customer could not link');
  return account;
}

function nextReport({ gateway }: System, account: Account, power: string): Promise<AlexaMessage> {
  return new Promise((resolve) => {
    const stop = gateway.onEvent((receiver, event) => {
      if (receiver !== account || powerIn(changedProperties(event)) !== power) return;
      stop();
      resolve(event);
    });
  });
}
