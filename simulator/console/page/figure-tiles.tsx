import type { VNode } from 'preact';
import type { Figures, Tone } from '../protocol.ts';
import { count, duration } from './format.ts';

interface TileProps {
  readonly label: string;
  readonly value: string | number;
  readonly note: string;
  readonly tone?: Tone;
}

function Tile({ label, value, note, tone = 'neutral' }: TileProps): VNode {
  return (
    <div class={`tile ${tone}`}>
      <dt>{label}</dt>
      <dd class="figure">{value}</dd>
      <dd class="note">{note}</dd>
    </div>
  );
}

export function FigureTiles({ figures }: { readonly figures: Figures }): VNode {
  const { agreeing, compared, reportMs, waiting, inTable, nextTryInSeconds, unlinkedByError } = figures;
  const inQueue = nextTryInSeconds ? `next try in ${nextTryInSeconds} s` : 'being sent';
  const retry = inTable > 0 ? `${inTable} in the table` : inQueue;
  return (
    <dl class="tiles">
      {compared > 0 ? (
        <Tile
          label="Views agree"
          value={`${Math.floor((100 * agreeing) / compared)}%`}
          note={`${agreeing} of ${count(compared, 'device')}`}
          tone={agreeing === compared ? 'good' : 'waiting'}
        />
      ) : (
        <Tile label="Views agree" value="–" note="nothing to compare" />
      )}
      <Tile
        label="Change to report"
        value={reportMs ? duration(reportMs.median) : '–'}
        note={reportMs ? `median; last ${duration(reportMs.last)}` : 'no report yet'}
      />
      <Tile
        label="Reports waiting"
        value={waiting}
        note={waiting > 0 ? retry : 'in queue or table'}
        tone={waiting > 0 ? 'waiting' : 'neutral'}
      />
      <Tile
        label="Customers unlinked"
        value={unlinkedByError}
        note="by a credential error"
        tone={unlinkedByError > 0 ? 'bad' : 'neutral'}
      />
    </dl>
  );
}
