import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import type { Json } from '../../protocol/json.ts';
import type { LastFailures, Login, Member } from '../../protocol/maker/state-api.ts';
import type { EndReason, GrantStatus } from '../grants/grant.ts';

// What is stored about one user, as `inspect --json` prints it. Every time is ISO 8601. Nothing here may hold a token.

export interface InspectedGrant {
  readonly id: string;
  readonly region: AlexaRegion;
  /** `closing`: its user has been deleted, and it only tells Alexa so. */
  readonly status: GrantStatus | 'closing';
  readonly linkedAt: string;
  readonly imported: boolean;
  readonly tokenExpiresAt?: string;
  readonly endedAt?: string;
  readonly endReason?: EndReason;
  readonly login?: Login;
  readonly suspension?: { readonly since: string; readonly reason: string; readonly nextProbeAt: string };
}

export interface InspectedValue {
  readonly key: string;
  readonly value: Json;
  /** Absent for a default. */
  readonly time?: string;
  readonly source: 'post' | 'definition' | 'command' | 'hub' | 'default';
  /** False if Alexa learns it only by asking. */
  readonly proactivelyReported: boolean;
}

/** How much of one device has been delivered to one grant. */
export interface DeliveryStatus {
  readonly grantId: string;
  /** The time of the last delivered change. Absent if there has been none since the link, or reports were dropped. */
  readonly toldUpTo?: string;
  /** What is undelivered, and why. Absent if nothing is. */
  readonly owed?: {
    readonly what: 'state' | 'definition' | 'removal' | 'everything';
    readonly keys: readonly string[];
    readonly why: 'queued' | 'suspended' | 'gateway-failing' | 'lwa-failing';
  };
}

export interface InspectedDevice extends LastFailures {
  /** The device's id among its owner's devices. */
  readonly deviceId: string;
  /** Present for a device that is, or was, shared with the user. */
  readonly ownerId?: string;
  readonly endpointId?: string;
  /** Absent once it has been removed, or is no longer shared. */
  readonly friendlyName?: string;
  readonly values: readonly InspectedValue[];
  /** One for each grant that has not ended. */
  readonly reports: readonly DeliveryStatus[];
}

export interface Inspection {
  readonly userId: string;
  readonly time: string;
  /** `unknown`: nothing at all is stored under this id. */
  readonly status: 'unknown' | 'not-linked' | 'linked' | 'suspended' | 'being-erased';
  /** The last directive that was seen while the user had no working grant. */
  readonly lastDirectiveAt?: string;
  readonly grants: readonly InspectedGrant[];
  readonly members: readonly Member[];
  readonly memberOf: readonly { readonly ownerId: string; readonly deviceIds?: readonly string[] }[];
  readonly devices: readonly InspectedDevice[];
  /** For CloudWatch Logs Insights. */
  readonly logs: { readonly groups: readonly string[]; readonly query: string };
}
