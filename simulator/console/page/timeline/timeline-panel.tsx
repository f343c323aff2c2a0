import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Cause, Step } from '../../protocol.ts';
import { Icon } from '../ui/icon.tsx';
import { CauseItem } from './cause-item.tsx';
import { ExchangeDialog } from './exchange-dialog.tsx';

const newestFirst = (a: Cause, b: Cause): number => b.at - a.at || Number(b.id) - Number(a.id);

export function TimelinePanel({ causes }: { readonly causes: readonly Cause[] }): VNode {
  const [paused, setPaused] = useState<readonly Cause[]>();
  const [opened, open] = useState<Step>();
  const shown = paused ?? causes;
  const items = useMemo(
    () =>
      shown.toSorted(newestFirst).map((cause) => <CauseItem key={cause.id} cause={cause} onOpen={open} />),
    [shown],
  );
  return (
    <section id="timeline" class="panel timeline" aria-labelledby="timeline-title">
      <div class="heading">
        <h2 id="timeline-title">Timeline</h2>
        <button type="button" class="button small" onClick={() => setPaused(paused ? undefined : causes)}>
          <Icon name={paused ? 'play' : 'pause'} />
          {paused ? 'Resume' : 'Pause'}
        </button>
      </div>
      <ol>
        {items}
        {items.length === 0 && <li class="note">Directives, posts and reports show here as they happen.</li>}
      </ol>
      {opened && <ExchangeDialog step={opened} onClose={() => open(undefined)} />}
    </section>
  );
}
