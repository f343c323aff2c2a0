import type { Side } from '../../protocol.ts';

/** Who the controls act as. */
export interface Acting {
  readonly userId: string;
  readonly linkId?: string;
  readonly side: Side;
  /** The ids of the faults that are on, as one text. */
  readonly faults: string;
  /** Why a side cannot act. */
  readonly unavailable: Readonly<Record<Side, string | undefined>>;
}
