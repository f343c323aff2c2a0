import { useEffect, useState } from 'preact/hooks';
import type { Changes, Focus, Parts, Patch, View } from '../protocol.ts';

const RECONNECT_AFTER = 1000;
/** For a page that the runner has no stream for. */
const ASK_AGAIN_AFTER = 400;

/** What has not changed keeps its identity, so that it is not drawn again. */
function patched<T extends { readonly id: string }>(
  items: readonly T[],
  { changed, gone }: Changes<T>,
): readonly T[] {
  if (changed.length + gone.length === 0) return items;
  const byId = new Map([...items, ...changed].map((item) => [item.id, item]));
  for (const id of gone) byId.delete(id);
  return [...byId.values()];
}

function apply(view: View | undefined, patch: Patch): View {
  return {
    parts: { ...view?.parts, ...patch.parts } as Parts,
    cards: patched(view?.cards ?? [], patch.cards),
    causes: patched(view?.causes ?? [], patch.causes),
  };
}

/** The runner's view, kept up to date. While the runner is gone it holds the last one, and tries to reconnect. */
export function useLiveView({ userId, linkId }: Focus): { view?: View; isGone: boolean } {
  const [view, setView] = useState<View>();
  const [isGone, setGone] = useState(false);
  const [isHidden, setHidden] = useState(false);
  useEffect(() => document.addEventListener('visibilitychange', () => setHidden(document.hidden)), []);

  useEffect(() => {
    // A tab in the background leaves its stream to one that is seen.
    if (isHidden) return;
    const query = new URLSearchParams({ ...(userId && { user: userId }), ...(linkId && { link: linkId }) });
    let source: EventSource;
    let retry: number | undefined;
    const connect = (): void => {
      let latest: View | undefined;
      source = new EventSource(`/console/events?${query}`);
      source.onmessage = ({ data }) => {
        const patch: Patch = JSON.parse(data);
        latest = apply(latest, patch);
        setView(latest);
        setGone(false);
        if (!patch.isLast) return;
        source.close();
        retry = setTimeout(connect, ASK_AGAIN_AFTER);
      };
      // The browser's own retry gives up on the 503 of a runner that is starting.
      source.onerror = () => {
        source.close();
        setGone(true);
        retry = setTimeout(connect, RECONNECT_AFTER);
      };
    };
    connect();
    return () => {
      source.close();
      clearTimeout(retry);
    };
  }, [userId, linkId, isHidden]);

  return { view, isGone };
}
