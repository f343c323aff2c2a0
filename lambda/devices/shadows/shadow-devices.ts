import type { Device } from '../../../protocol/alexa/device.ts';
import type { Definition } from '../../../protocol/alexa/parse-device.ts';
import { SECOND } from '../../../protocol/durations.ts';
import type { Issue } from '../../../protocol/invalid-input.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import type { ShadowAnswer } from '../../../protocol/maker/shadow/documents.ts';
import type { ShadowSettings } from '../../../protocol/maker/shadow/keys.ts';
import { ShadowMapping } from '../../../protocol/maker/shadow/mapping.ts';
import { valueAt } from '../../../protocol/maker/shadow/members.ts';
import { parseDeviceShadow } from '../../../protocol/maker/shadow/settings.ts';
import type { Clock } from '../../platform/clock.ts';
import { forEachConcurrently } from '../../platform/concurrency.ts';
import { digest } from '../../platform/digest.ts';
import type { DesiredWrites } from './desired-writes.ts';
import type { ShadowClient } from './shadow-client.ts';
import type { ShadowReports } from './shadow-reports.ts';
import type { TakeBack } from './take-back.ts';

interface Dependencies {
  readonly settings: ShadowSettings;
  readonly client: ShadowClient;
  readonly reports: ShadowReports;
  readonly writes: DesiredWrites;
  readonly takeBack: TakeBack;
  readonly clock: Clock;
}

const TIME_TO_READ = 3 * SECOND;

/** What a PUT or an import does for a device with a shadow. */
export class ShadowDevices {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Adds the shadow to a definition, and lays its `reported` over the `state`. So a new device's first state is no
   * change to Alexa, and starts no routine.
   *
   * @param given The `shadow` of the body.
   * @throws InvalidInput
   */
  async define(deviceId: string, definition: Definition, given: unknown): Promise<Definition> {
    const { settings, client, clock } = this.#deps;
    const shadow = parseDeviceShadow(deviceId, definition.device, given, settings);
    const device = { ...definition.device, shadow };
    if (!shadow) return { ...definition, device };
    const document = await client.get(shadow, clock.now() + TIME_TO_READ);
    const mapping = new ShadowMapping(device, settings);
    return {
      ...definition,
      device,
      state: new Map([...definition.state, ...mapping.read(document?.state?.reported).state]),
      warnings: [...definition.warnings, ...warningsOn(document, mapping)],
    };
  }

  /**
   * For a device that has just been stored. It reads the shadow again, because an update since `define` was nobody's.
   * And it ends what a former owner's command has left in `desired`.
   */
  async start(address: DeviceAddress, { shadow }: Device, changeId: string): Promise<void> {
    const { client, reports, writes, takeBack, clock } = this.#deps;
    if (!shadow) return;

    const [current, written] = await Promise.all([
      client.get(shadow, clock.now() + TIME_TO_READ),
      writes.list(shadow.thing),
    ]);
    const ofOthers = written.filter(({ owner }) => owner !== digest(address.userId));
    await forEachConcurrently(ofOthers, (write) => takeBack.hasten({ ...write, userId: address.userId }));
    if (!current) return;
    const { thing, name } = shadow;
    const update = { current, timestamp: current.timestamp };
    await reports.post(address, { thing, name }, update, { changeId, receivedAt: clock.now() });
  }
}

/** A wrong mapping shows here first, long before a command times out. */
function warningsOn(document: ShadowAnswer | undefined, mapping: ShadowMapping): Issue[] {
  if (!document)
    return [{ field: 'shadow', message: 'does not exist yet, so the state is unknown until it does' }];
  const reported = document.state?.reported;
  const missing = mapping.paths
    .filter(([key, path]) => key !== 'connectivity' && valueAt(reported, path) === undefined)
    .map(([field, path]) => ({ field, message: `finds no reported.${path.join('.')} in the shadow` }));
  const dropped = mapping
    .read(reported)
    .dropped.map(({ field, message }) => ({ field, message: `drops the shadow's value, which ${message}` }));
  return [...missing, ...dropped].map(({ field, message }) => ({ field: `shadow.keys.${field}`, message }));
}
