import { View } from './view.ts';

/** One linking of an Amazon account to one of the maker's users, with the family of LWA tokens that came of it. */
export interface Link {
  readonly name: string;
  readonly account: Account;
  readonly userId: string;
  makerToken: string;
  isRevoked: boolean;
  /** Its AcceptGrant has succeeded, and its user has not been deleted since. */
  isGranted?: boolean;
  /** When the backend had been told enough to know that the account has left this user. */
  leftAt?: number;
  /** Whether its account-linked event was acknowledged. */
  isBound?: boolean;
  /** The time in that event. */
  eventSecond?: number;
  /** That event cannot be told from a repeat of an earlier link's. */
  hasRepeatedEvent?: boolean;
  /** The account had another working grant when it made this link. */
  hadWorkingTwin?: boolean;
  /** The latest time of sample that it has reported for each property. */
  readonly reported: Map<string, string>;
}

export class Account {
  readonly name: string;
  readonly region: 'NA' | 'EU';
  readonly links: Link[] = [];
  /** The link that Alexa uses, if the skill is enabled. */
  link: Link | undefined;
  view = new View();
  isBusy = false;

  constructor(name: string, region: 'NA' | 'EU') {
    this.name = name;
    this.region = region;
  }
}
