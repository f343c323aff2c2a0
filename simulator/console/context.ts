import type { System } from '../system.ts';
import type { Backlog } from './backlog.ts';
import type { Faults } from './faults.ts';
import type { LinkHistory } from './links.ts';
import type { TableMirror } from './table-mirror.ts';
import type { Timeline } from './timeline/timeline.ts';

/** What the console's views and actions work with. */
export interface Context {
  readonly system: System;
  readonly mirror: TableMirror;
  readonly backlog: Backlog;
  readonly faults: Faults;
  readonly linkHistory: LinkHistory;
  readonly timeline: Timeline;
}
