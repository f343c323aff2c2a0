import { byDeadline } from '../lambda/platform/clock.ts';
import type { AlexaMessage, ReportedProperty } from '../protocol/alexa/messages.ts';
import { SECOND } from '../protocol/durations.ts';
import type { Account } from './amazon/accounts.ts';
import { changedProperties } from './amazon/alexa-view.ts';
import { TABLES } from './aws/tables.ts';
import { devicePath } from './home/backend.ts';
import { CATALOGUE } from './home/catalogue.ts';
import type { System } from './system.ts';

export const DEMO_USER = 'demo';
export const DEMO_LAMP = 'lamp-1';

type Print = (line: string) => void;

const REPORT_TIMEOUT = 20 * SECOND;

const powerIn = (properties: readonly ReportedProperty[] = []): unknown =>
  properties.find(({ name }) => name === 'powerState')?.value;
const outcomeOf = ({ event }: AlexaMessage): string => String(event.payload.type ?? event.header.name);

/** Whether a data folder has brought users or devices, which the demo would change. */
export async function hasHome({ alexa, aws }: System): Promise<boolean> {
  return [...alexa.accounts].length > 0 || (await aws.tables.scan(TABLES.devices)).length > 0;
}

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

async function addDevices({ backend }: System): Promise<string> {
  const answers = await Promise.all(
    CATALOGUE.map(({ deviceId, body }) => backend.call('PUT', devicePath(DEMO_USER, deviceId), body)),
  );
  const created = answers.filter(({ status }) => status === 201).length;
  return `${created} created`;
}

async function link(
  { alexa, login }: System,
  tell: (what: string, result: string) => void,
): Promise<Account> {
  const { account, answer } = await alexa.link(login.signIn(DEMO_USER));
  tell('A customer links their account', outcomeOf(answer));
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
