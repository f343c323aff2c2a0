import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Focus } from '../protocol.ts';
import { FaultSwitches } from './fault-switches.tsx';
import { FigureTiles } from './figure-tiles.tsx';
import { Causes } from './home/deferral.ts';
import { HomeSection } from './home/home-section.tsx';
import { HouseholdPanel } from './household-panel.tsx';
import { LinksPanel } from './links/links-panel.tsx';
import { useLiveView } from './live-view.ts';
import { TimelinePanel } from './timeline/timeline-panel.tsx';
import { TopBar } from './top-bar.tsx';

export function App(): VNode {
  const [focus, setFocus] = useState<Focus>({
    userId: new URLSearchParams(location.search).get('user') ?? undefined,
  });
  const { view, isGone } = useLiveView(focus);
  const show = (next: Focus): void => {
    setFocus(next);
    history.replaceState(null, '', `?${new URLSearchParams({ user: next.userId ?? '' })}`);
  };

  return (
    <>
      <TopBar parts={view?.parts} isGone={isGone} onFocus={show} />
      {view && (
        <main class="layout" inert={isGone}>
          <div class="primary">
            <div class="panel">
              <FigureTiles figures={view.parts.figures} />
              <FaultSwitches faults={view.parts.faults} />
            </div>
            <Causes.Provider value={view.causes}>
              <HomeSection cards={view.cards} parts={view.parts} onFocus={show} />
            </Causes.Provider>
          </div>
          <div class="secondary">
            <LinksPanel home={view.parts.home} setup={view.parts.setup} onFocus={show} />
            <HouseholdPanel home={view.parts.home} cards={view.cards} onFocus={show} />
            <TimelinePanel causes={view.causes} />
          </div>
        </main>
      )}
    </>
  );
}
