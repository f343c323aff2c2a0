// The messages between the runner and the page. The page is built with this file, so it must import nothing.

/** Who a control acts as: Alexa, with a directive, or the device, with a post to the state API. */
export type Side = 'alexa' | 'device';
export type Tone = 'good' | 'waiting' | 'bad' | 'neutral';

/** A value as a form control holds it. A colour is `#rrggbb`. */
export type Plain = string | number | boolean;

export interface Choice {
  readonly value: string;
  readonly label: string;
  /** No directive asks for it, as none asks a lock to jam. */
  readonly deviceOnly?: boolean;
}

export type Input =
  | { readonly kind: 'switch' | 'colour' | 'text' }
  | { readonly kind: 'slider' | 'number'; readonly min: number; readonly max: number; readonly step: number }
  | { readonly kind: 'choice'; readonly choices: readonly Choice[] };

export interface Reading {
  readonly text: string;
  readonly plain: Plain;
}

/** One property. A reading is absent where the value is unknown. */
export interface Row {
  readonly key: string;
  readonly label: string;
  readonly input: Input;
  readonly takesDirective: boolean;
  readonly stored?: Reading;
  readonly believed?: Reading;
  readonly differs: boolean;
}

export interface Button {
  readonly id: string;
  readonly label: string;
  readonly side: Side;
}

/** How Alexa's view of a device compares with the stored one. `unseen`: there is no Alexa account to compare with. */
export type SyncStatus = 'agrees' | 'differs' | 'undiscovered' | 'redefined' | 'removed' | 'unseen';

export interface Card {
  /** The maker's device id. */
  readonly id: string;
  /** Present if another user shares it with this one. */
  readonly ownerId?: string;
  readonly name: string;
  readonly category: string;
  readonly syncStatus: SyncStatus;
  readonly rows: readonly Row[];
  readonly buttons: readonly Button[];
  /** What Alexa announces, given the state that it was told. Absent if the device asks for no announcements. */
  readonly announcements?: readonly string[];
}

/** A stored grant, and what became of the Amazon account that gave it. */
export interface Link {
  readonly id: string;
  /** Counts the user's links from 1. It stays the same when an earlier link goes. */
  readonly number: number;
  readonly region: string;
  readonly status: 'active' | 'suspended' | 'revoked' | 'evicted';
  readonly refreshes: number;
  /** Absent if the simulated Amazon did not make this link. */
  readonly skill?: 'enabled' | 'disabled' | 'unlinked';
}

/** Whose home a page shows, and through which link. The runner chooses whichever is left out. */
export interface Focus {
  readonly userId?: string;
  readonly linkId?: string;
}

export interface SharePartner {
  readonly userId: string;
  /** Absent where all devices are shared. */
  readonly deviceIds?: readonly string[];
}

export interface Household {
  readonly members: readonly SharePartner[];
  /** Those who share with this user. */
  readonly owners: readonly SharePartner[];
}

export interface Home {
  readonly household: Household;
  readonly userId: string;
  readonly links: readonly Link[];
  /** The link whose Amazon account stands for Alexa. */
  readonly linkId?: string;
}

export interface Figures {
  readonly agreeing: number;
  readonly compared: number;
  readonly reportMs?: { readonly median: number; readonly last: number };
  readonly waiting: number;
  /** How many of those wait in the table, and not in the queue. */
  readonly inTable: number;
  readonly nextTryInSeconds?: number;
  readonly unlinkedByError: number;
}

export interface Fault {
  readonly id: string;
  readonly label: string;
  readonly effect: string;
  readonly isOn: boolean;
  /** Why it cannot be switched on. */
  readonly unavailable?: string;
}

/** What the runner's flags rule out, each with its reason. */
export interface Setup {
  readonly noDeviceSide?: string;
  readonly noLinking?: string;
  readonly noEvents?: string;
  readonly linksByToken: boolean;
}

export interface Step {
  readonly id: number;
  readonly channel: string;
  readonly title: string;
  readonly outcome: string;
  readonly tone: Tone;
  readonly ms: number;
}

/** Something that happened, with the exchanges that followed from it. */
export interface Cause {
  readonly id: string;
  readonly at: number;
  readonly origin: Side | 'system' | 'console';
  readonly title: string;
  readonly subject?: string;
  readonly outcome?: string;
  /** Why it failed, or what went wrong on the way. */
  readonly reasons: readonly string[];
  readonly tone: Tone;
  readonly ms: number;
  readonly steps: readonly Step[];
  /** How many steps from the middle are left out. */
  readonly omitted: number;
}

/** One exchange in full, masked. The bodies are indented JSON, or text. */
export interface Detail {
  readonly method: string;
  readonly url: string;
  readonly status?: number;
  readonly request?: string;
  readonly response?: string;
  readonly curl?: string;
  readonly curlNote?: string;
}

export interface Parts {
  readonly setup: Setup;
  readonly users: readonly string[];
  readonly home: Home;
  readonly figures: Figures;
  readonly faults: readonly Fault[];
}

export interface View {
  readonly parts: Parts;
  readonly cards: readonly Card[];
  readonly causes: readonly Cause[];
}

export interface Changes<T> {
  readonly changed: readonly T[];
  readonly gone: readonly string[];
}

/** What has changed since the last patch of a stream. Its first holds everything. */
export interface Patch {
  readonly parts: Partial<Parts>;
  readonly cards: Changes<Card>;
  readonly causes: Changes<Cause>;
  /** The stream ends here, and the page should soon ask again. */
  readonly isLast?: boolean;
}

/** How an action ended. A refusal by the system is a result too, and comes with status 200. */
export interface Outcome {
  readonly ok: boolean;
  readonly message?: string;
  readonly errors?: readonly { readonly field: string; readonly message: string }[];
  readonly warnings?: readonly string[];
  /** Nothing was done. If the user says yes to this, the page repeats the action with `isConfirmed`. */
  readonly question?: string;
  /** The command is deferred. This cause will tell how it ends. */
  readonly causeId?: string;
  /** The user and id of a link that the action made. */
  readonly home?: { readonly userId: string; readonly linkId: string };
}

export interface CatalogueEntry {
  readonly kind: string;
  readonly deviceId: string;
  readonly body: object;
}
