import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FORMAT_VERSION } from '../lambda/platform/format.ts';
import type { Endpoint } from '../protocol/alexa/device.ts';
import type { ReportedProperty } from '../protocol/alexa/messages.ts';
import { isObject, tryParseJson } from '../protocol/json.ts';
import { noteOnJson } from '../protocol/json-fault.ts';
import type { Activity } from './activity.ts';
import { Accounts, type SavedAccount } from './amazon/accounts.ts';
import { propertyKey } from './amazon/alexa-view.ts';
import type { IotBroker } from './aws/iot/broker.ts';
import { writeWhole } from './aws/queue-ledger.ts';
import { BadDataDir } from './bad-data-dir.ts';

/** Changes to Alexa's views are saved together, as a link brings hundreds. */
const SAVE_VIEWS_AFTER = 100;

interface SavedDevice {
  readonly endpoint: Endpoint;
  readonly properties: readonly ReportedProperty[];
}

export function keyRingIn(folder: string | undefined): string {
  const fresh = JSON.stringify({ current: 'k1', k1: randomBytes(32).toString('hex') });
  if (!folder) return fresh;
  const path = join(folder, 'key-ring.json');
  if (existsSync(path)) return JSON.stringify(readObject(path));
  // A new key would open none of the stored tokens.
  if (existsSync(join(folder, 'tables')))
    throw new BadDataDir(`${path} is missing, and the stored tokens are sealed with it`);
  mkdirSync(folder, { recursive: true });
  writeWhole(path, fresh);
  return fresh;
}

/** The simulated Amazon must remember its tokens too, or a restart would revoke every stored grant. */
export function accountsIn(folder: string | undefined): Accounts {
  if (!folder) return new Accounts();
  const path = join(folder, 'amazon.json');
  const { v, accounts } = existsSync(path) ? readObject(path) : { v: FORMAT_VERSION, accounts: [] };
  if (v !== FORMAT_VERSION || !Array.isArray(accounts))
    throw new BadDataDir(`${path} is not in a format that this release reads`);
  return new Accounts(accounts as SavedAccount[], (all) =>
    writeWhole(path, JSON.stringify({ v, accounts: all })),
  );
}

/** The simulated AWS IoT must go on with its numbers, or the stack would take each message after a restart for a late one. */
export function keepIotIn(folder: string, broker: IotBroker): void {
  const path = join(folder, 'iot.json');
  const { documents, deleted } = broker.shadows;
  const maps = Object.entries<Map<string, unknown>>({ documents, deleted, clients: broker.presence.latest });
  const saved = existsSync(path) ? readObject(path) : undefined;
  for (const [name, map] of saved ? maps : []) {
    const entries = saved?.[name];
    if (saved?.v !== FORMAT_VERSION || !isObject(entries))
      throw new BadDataDir(`${path} is not in a format that this release reads`);
    for (const [key, value] of Object.entries(entries)) map.set(key, value);
  }
  broker.subscribe('$aws/#', ({ topic }) => {
    if (!/^\$aws\/events\/|\/(update|delete)\/accepted$/.test(topic)) return;
    const members = Object.fromEntries(maps.map(([name, map]) => [name, Object.fromEntries(map)]));
    writeWhole(path, JSON.stringify({ v: FORMAT_VERSION, ...members }));
  });
}

/**
 * Keeps what Alexa believes. It could not discover it again with the maker's own tokens, which may have expired.
 * Gives the function that saves for the last time.
 */
export function keepViewsIn(folder: string, accounts: Accounts, activity: Activity): () => void {
  const path = join(folder, 'alexa.json');
  const { v, views } = existsSync(path) ? readObject(path) : { v: FORMAT_VERSION, views: {} };
  if (v !== FORMAT_VERSION || !isObject(views) || !Object.values(views).every(Array.isArray))
    throw new BadDataDir(`${path} is not in a format that this release reads`);
  for (const { id, view } of accounts) {
    for (const { endpoint, properties } of (views[id] ?? []) as unknown as SavedDevice[])
      view.devices.set(endpoint.endpointId, {
        endpoint,
        properties: new Map(properties.map((each) => [propertyKey(each), each])),
      });
  }

  let timer: NodeJS.Timeout | undefined;
  const save = (): void => {
    clearTimeout(timer);
    timer = undefined;
    const all = Array.from(accounts, ({ id, view }): [string, SavedDevice[]] => [
      id,
      Array.from(view.devices.values(), ({ endpoint, properties }) => ({
        endpoint,
        properties: [...properties.values()],
      })),
    ]);
    writeWhole(path, JSON.stringify({ v, views: Object.fromEntries(all) }));
  };
  const unsubscribe = activity.subscribe(({ channel }) => {
    if (channel === 'directive' || channel === 'gateway') timer ??= setTimeout(save, SAVE_VIEWS_AFTER);
  });
  return () => {
    unsubscribe();
    if (timer) save();
  };
}

function readObject(path: string): Readonly<Record<string, unknown>> {
  const text = readFileSync(path, 'utf8');
  const content = tryParseJson(text);
  if (!isObject(content))
    throw new BadDataDir(`${path} must hold a JSON object in UTF-8.${noteOnJson(text)}`);
  return content;
}
