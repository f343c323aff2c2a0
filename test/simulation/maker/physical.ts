import type { Invocation } from '../aws/instance.ts';

// The devices as they really are, and what the backend was told of them. Nothing here comes from the product.

/** A message that carried a value of one property. */
export interface Reading {
  readonly value: unknown;
  /** Which of the property's changes it is about. */
  readonly change: number;
  readonly kind: 'post' | 'definition' | 'command';
  /** The `time` that it gave, by its sender's clock. */
  time?: number;
  /** When it first reached the backend, or for a pull or a `desired`, when the backend asked. */
  firstAt: number;
  /** The same for the attempt that was acknowledged, or for the last one. */
  lastAt: number;
  /** For a command: when it left. */
  readonly leftAt?: number;
  /** Whether the backend has no excuse for not knowing it. */
  isTold: () => boolean;
}

/** How slow a sender's clock may be and still be understood. */
export const ALLOWANCE = 5000;

export class Property {
  value: unknown;
  changes = 0;
  readings: Reading[] = [];
  readonly commands: { leftAt: number; directive?: Invocation; isKnown: () => boolean }[] = [];

  constructor(value: unknown) {
    this.value = value;
  }

  set(value: unknown): void {
    this.value = value;
    this.changes++;
  }

  /** The property as it is now, for a message that is yet to be sent. */
  sample(kind: Reading['kind'], more: Partial<Reading> = {}): Reading {
    const reading = {
      value: this.value,
      change: this.changes,
      kind,
      firstAt: Infinity,
      lastAt: 0,
      isTold: () => false,
      ...more,
    };
    this.readings.push(reading);
    return reading;
  }

  /**
   * The values that a backend may rightly hold: the last that it was told, any later one, and any older one whose
   * message could not be told from a newer. docs/state-order.md lists those histories.
   */
  acceptable(): Set<unknown> {
    const sent = this.readings.filter(({ lastAt }) => lastAt > 0);
    const told = sent.filter((reading) => reading.isTold());
    const last = Math.max(...told.map(({ change }) => change));
    const possible = new Set(sent.filter(({ change }) => change >= last));
    const lookingNewerThan = (reading: Reading) =>
      sent.filter((other) => other.change < last && this.#mayLookNewer(other, reading));
    if (told.every((reading) => reading.change < last || lookingNewerThan(reading).length > 0))
      for (const reading of possible) for (const older of lookingNewerThan(reading)) possible.add(older);
    return new Set([...possible].map(({ value }) => value));
  }

  #mayLookNewer(older: Reading, newer: Reading): boolean {
    if (older.kind === 'command' && newer.kind === 'command') return older.leftAt >= newer.leftAt;
    if (older.kind !== 'post' || newer.kind !== 'post') return this.#latest(older) >= this.#earliest(newer);
    const [a, b] = [claimed(older, older.lastAt), claimed(newer, newer.firstAt)];
    return a > b || (a === b && older.lastAt >= newer.firstAt);
  }

  /** The latest moment that the message may be about, for all that the backend can see. */
  #latest(reading: Reading): number {
    if (reading.kind !== 'command') return Math.min(reading.lastAt, (reading.time ?? Infinity) + ALLOWANCE);
    const later = this.commands.filter(({ leftAt, isKnown }) => leftAt > reading.leftAt && isKnown());
    return Math.min(
      Math.max(reading.leftAt, claimed(reading, reading.lastAt)),
      ...later.map(({ leftAt }) => leftAt),
    );
  }

  #earliest(reading: Reading): number {
    if (reading.kind !== 'command')
      return Math.min(this.#firstSeenAt(reading), (reading.time ?? Infinity) + ALLOWANCE);
    const later = this.commands.filter(({ leftAt }) => leftAt > reading.leftAt);
    return Math.min(
      Math.max(reading.leftAt, claimed(reading, reading.firstAt)),
      ...later.map(({ leftAt }) => leftAt - 1),
    );
  }

  /** A post with the `time` and value of the post before it is, byte for byte, a retry of that one. */
  #firstSeenAt(reading: Reading): number {
    if (reading.kind !== 'post' || reading.time === undefined) return reading.firstAt;
    const [previous] = this.readings
      .filter(
        ({ kind, time, firstAt }) => kind === 'post' && time === reading.time && firstAt < reading.firstAt,
      )
      .sort((a, b) => b.firstAt - a.firstAt);
    return previous?.value === reading.value ? this.#firstSeenAt(previous) : reading.firstAt;
  }
}

const claimed = ({ time }: Reading, arrivedAt: number) => Math.min(time ?? Infinity, arrivedAt);

/** Whether the directive Lambda had no way to pass on what it knew of its command. */
export function wasLost({ ending, troubled, sendsStarted, sendsTaken }: Invocation): boolean {
  if (troubled.has('dynamodb') && troubled.has('sqs')) return true;
  return ending === 'killed' && (sendsStarted === 0 || sendsTaken < sendsStarted);
}

const WAKE_ON_LAN = {
  interface: 'WakeOnLANController',
  configuration: { MACAddresses: ['00-00-5E-00-53-01'] },
};

const called = (text: string) => ({ friendlyNames: [{ '@type': 'text', value: { text, locale: 'en-US' } }] });

const CYCLE = {
  interface: 'ModeController',
  instance: 'Cycle',
  properties: { nonControllable: true },
  capabilityResources: called('Cycle'),
  configuration: {
    supportedModes: ['Drying', 'Done'].map((value) => ({ value, modeResources: called(value) })),
  },
};

const ANNOUNCEMENT = {
  interface: 'ProactiveNotificationSource',
  configuration: {
    notificationConditions: [{ property: { interface: 'ModeController', instance: 'Cycle', name: 'mode' } }],
  },
};

const METER = {
  interface: 'DeviceUsage.Meter',
  configurations: {
    energySources: {
      electricity: { unit: 'MILLIWATT_HOUR', measuringMethod: 'MEASURED', defaultResolution: 3600 },
    },
  },
};

/** The values of the properties that are no number. */
export const VALUES = {
  powerState: ['ON', 'OFF'],
  lockState: ['LOCKED', 'UNLOCKED', 'JAMMED'],
  contact: ['DETECTED', 'NOT_DETECTED'],
  Cycle: ['Done', 'Drying'],
};

/** The state key of a property in Alexa's form. */
export const keyOf = ({ instance, name }) => instance ?? (name === 'detectionState' ? 'contact' : name);

/** It follows from the value, so that a judge knows each post's cause, and is never the default. */
export const causeOfPost = (value: unknown) =>
  value === 'DETECTED' || value === 'Done' ? 'RULE_TRIGGER' : 'APP_INTERACTION';

const KINDS = {
  lamp: {
    category: 'LIGHT',
    capabilities: ['PowerController', 'BrightnessController'],
    state: { powerState: 'OFF', brightness: 50 },
  },
  lock: { category: 'SMARTLOCK', capabilities: ['LockController'], state: { lockState: 'UNLOCKED' } },
  panel: { category: 'SECURITY_PANEL', capabilities: ['SecurityPanelController'], state: {} },
  bell: { category: 'DOORBELL', capabilities: ['DoorbellEventSource'], state: {} },
  meter: { category: 'OTHER', capabilities: [METER], state: {} },
  window: { category: 'CONTACT_SENSOR', capabilities: ['ContactSensor'], state: { contact: 'NOT_DETECTED' } },
  dryer: { category: 'DRYER', capabilities: [CYCLE, ANNOUNCEMENT], state: { Cycle: 'Drying' } },
};

export class PhysicalDevice {
  readonly userId: string;
  readonly kind: keyof typeof KINDS;
  readonly id: string;
  readonly about: string;
  readonly properties: Map<string, Property>;
  /** Its name in the maker's own records, while it is there. */
  name: string | undefined;
  /** Counts its additions and removals, so that a message knows whether the device has been there all along. */
  life = 0;
  /** When the backend acknowledged that it is there. */
  registeredAt = Infinity;
  /** Of its last press or record. */
  eventAt = 0;
  /** It went with its user, and has not come back. */
  isErased = false;
  /** A PUT or DELETE is under way. */
  isBusy = false;
  /** One of its IoT messages failed three times, and now waits for an operator. */
  isDeadLettered = false;
  /** How far behind the clocks of its two writers are. */
  lags = [0, 0];

  constructor(userId: string, kind: keyof typeof KINDS, number = '', id = `${userId}-${kind}${number}`) {
    this.userId = userId;
    this.kind = kind;
    this.id = id;
    this.about = `${userId}/${kind}${number}`;
    this.properties = new Map(
      Object.entries(KINDS[kind].state).map(([key, value]) => [key, new Property(value)]),
    );
  }

  get isRegistered(): boolean {
    return this.registeredAt < Infinity;
  }

  /** The property whose changes start routines or announcements. */
  get triggerKey(): string | undefined {
    return { window: 'contact', dryer: 'Cycle' }[this.kind];
  }

  /** Each of its names begins alike, so a name tells devices with the same id apart. */
  isCalled(friendlyName: string): boolean {
    return friendlyName.startsWith(this.nameNumbered(''));
  }

  nameNumbered(number: number | ''): string {
    return `${this.about.replace('/', ' ')} ${number}`;
  }

  get definition() {
    const { category, capabilities } = KINDS[this.kind];
    // One lamp sleeps while it is off.
    const more = this.id === 'bob-lamp' ? [WAKE_ON_LAN] : [];
    return {
      friendlyName: this.name,
      displayCategories: [category],
      capabilities: [...capabilities, ...more],
    };
  }

  /** All of its state, as a body's `state` and as readings. */
  sampleAll(kind: Reading['kind'], more: Partial<Reading> = {}) {
    const readings = [...this.properties].map(
      ([key, property]) => [key, property.sample(kind, more)] as const,
    );
    return {
      state: Object.fromEntries(readings.map(([key, { value }]) => [key, value])),
      readings: readings.map(([, reading]) => reading),
    };
  }
}
