import { DAY, SECOND } from '../../../protocol/durations.ts';
import { sameJson } from '../../../protocol/json.ts';
import { type ShadowDocument, writtenAt } from '../../../protocol/maker/shadow/documents.ts';
import type { ShadowAddress } from '../../../protocol/maker/shadow/keys.ts';
import { type Member, valueAt } from '../../../protocol/maker/shadow/members.ts';
import type { Item, Key } from '../../platform/aws/item.ts';
import type { Table } from '../../platform/aws/table.ts';
import { CALLS_LAND_WITHIN } from '../../platform/fallback.ts';
import { DESIRED_PREFIX, desiredKey } from '../../platform/keys.ts';

/** What one command writes to a shadow's `desired`. It is stored before the write, so that it can be taken back. */
export interface DesiredWrite {
  /** A digest of the owner's id. The item may outlast the user, so it does not name them. */
  readonly owner: string;
  readonly deviceId: string;
  readonly commandId: string;
  readonly shadow: ShadowAddress;
  readonly members: readonly Member[];
  /** The shadow's version before the write. */
  readonly version: number;
  /** By AWS's clock, the first and the last second in which the write can land. */
  readonly landsIn: readonly [from: number, to: number];
  /** By our clock, when the write can no longer land. */
  readonly landsBy: number;
  /** The second in which it did land, or `null` once it is known that nothing of it is there. Absent if unknown. */
  readonly landedAt?: number | null;
}

/** Longer than a message stays in the dead-letter queue. */
const KEPT_FOR = 30 * DAY;
const TOKEN_PREFIX = 'alexa-';

/** AWS copies an update's token into its messages, which so tell of a write whose Lambda died. */
export const clientTokenOf = (commandId: string): string => TOKEN_PREFIX + commandId;

export const commandIdIn = (clientToken: string): string | undefined =>
  clientToken.startsWith(TOKEN_PREFIX) ? clientToken.slice(TOKEN_PREFIX.length) : undefined;

/** When a write that leaves between `now` and `deadline` can land. `awsNow` is in seconds. */
export function landingTimes(
  now: number,
  deadline: number,
  awsNow = Math.floor(now / SECOND) - 1,
): Pick<DesiredWrite, 'landsIn' | 'landsBy'> {
  const landsBy = deadline + CALLS_LAND_WITHIN;
  return { landsBy, landsIn: [awsNow, awsNow + Math.ceil((landsBy - now) / SECOND) + 2] };
}

/** The members of `desired` that nobody has written since this write. A shadow names no writer, so value and time tell. */
export function stillOurs(write: DesiredWrite, document: ShadowDocument): Member[] {
  const { members, version, landedAt, landsIn } = write;
  if (landedAt === null || document.version === version) return [];
  const [from, to] = landedAt === undefined ? landsIn : [landedAt, landedAt];
  return members.filter(([path, value]) => {
    const second = writtenAt(document, 'desired', path) ?? from;
    return sameJson(valueAt(document.state?.desired, path), value) && from <= second && second <= to;
  });
}

const keyOf = ({ shadow, commandId }: DesiredWrite): Key => desiredKey(shadow.thing, commandId);

/** Stores the writes that have yet to be taken back. They are not among a user's items, so they outlast the user. */
export class DesiredWrites {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  add(write: DesiredWrite): Promise<unknown> {
    const stored = { document: write, expiresAt: write.landsBy + KEPT_FOR };
    return this.#table.update(keyOf(write), () => stored, { item: undefined });
  }

  read(thing: string, commandId: string): Promise<Item<DesiredWrite> | undefined> {
    return this.#table.get(desiredKey(thing, commandId));
  }

  async list(thing: string): Promise<DesiredWrite[]> {
    const items = await this.#table.list<DesiredWrite>(desiredKey(thing, '').partition, DESIRED_PREFIX);
    return items.map(({ document }) => document);
  }

  /** Stores `landedAt`. Only `null` replaces one that is known. */
  async note(thing: string, commandId: string, landedAt: number | null): Promise<void> {
    await this.#table.update<DesiredWrite>(desiredKey(thing, commandId), (item) =>
      item && (landedAt === null || item.document.landedAt === undefined)
        ? { document: { ...item.document, landedAt }, expiresAt: item.expiresAt }
        : undefined,
    );
  }

  /** Resolves to false if the item has changed since it was read. */
  delete(item: Item<DesiredWrite>): Promise<boolean> {
    return this.#table.delete(item);
  }
}
