import type { VNode } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';
import type { Card, Row, Side, SyncStatus } from '../../protocol.ts';
import { useAction } from '../api.ts';
import { Icon, IconButton } from '../ui/icon.tsx';
import { Remark } from '../ui/remark.tsx';
import type { Acting } from './acting.ts';
import { iconOf } from './category-icons.ts';
import { Deferral } from './deferral.ts';
import { PropertyTable } from './property-table.tsx';

interface Props {
  readonly card: Card;
  readonly acting: Acting;
}

const DIFFERENCES: Partial<Record<SyncStatus, string>> = {
  differs: 'Alexa’s view differs',
  undiscovered: 'Not yet known to Alexa',
  redefined: 'Alexa has an old definition',
  removed: 'Removed, but known to Alexa',
};
const ONLY: Record<Side, string> = { alexa: 'Only as Alexa', device: 'Only at the device' };

/** The heading tells of the network, as a row that came and went would move the other cards. */
function networkNote({ stored, differs }: Row): string | undefined {
  if (stored?.plain === false) return differs ? 'Offline; Alexa: online' : 'Offline';
  return differs ? 'Online; Alexa: offline' : undefined;
}

/** Memoized, so that a change to one of 300 devices renders only its own card. */
export function DeviceCard({ card, acting }: Props): VNode {
  return useMemo(() => <Contents card={card} acting={acting} />, [card, acting]);
}

function Contents({ card, acting }: Props): VNode {
  const { id, ownerId, name, category, syncStatus, buttons, announcements } = card;
  const { userId, linkId, side, faults, unavailable } = acting;
  const { act, outcome, isBusy, setOutcome, dismiss } = useAction({ userId, linkId, deviceId: id });
  const network = card.rows.find(({ key }) => key === 'connectivity');
  const isOffline = network?.stored?.plain === false;
  const isOn = !isOffline && card.rows.some(({ key, stored }) => key === 'powerState' && stored?.plain);
  const rows = card.rows.filter((row) => row !== network);
  const difference = DIFFERENCES[syncStatus];
  const note = (network?.believed && networkNote(network)) || difference || (isOffline && 'Offline');
  // A failure is out of date once what may have caused it has changed.
  useLayoutEffect(() => {
    if (!(outcome?.ok && outcome.causeId)) dismiss();
  }, [isOffline, faults, side, linkId]);
  const remove = (): void => {
    if (confirm(`Remove ${name}, and tell Alexa?`)) void act('remove');
  };

  return (
    <article
      class={difference ? 'card differs' : 'card'}
      aria-label={name}
      aria-busy={isBusy}
      style={{
        '--lines': String(rows.length + Math.min(buttons.length, 1) + Number(announcements !== undefined)),
      }}
    >
      <div class="heading">
        <span class={isOn ? 'emblem on' : 'emblem'}>
          <Icon name={iconOf(category)} />
        </span>
        <div class="names">
          <h3>{name}</h3>
          {note ? (
            <p class="difference" title={note}>
              {note}
            </p>
          ) : (
            <p class="id">{ownerId ? `Shared by ${ownerId}` : id}</p>
          )}
        </div>
        {syncStatus !== 'removed' && (
          <div class="tools">
            <IconButton
              icon="refresh"
              label="Have Alexa ask for the state"
              unavailable={unavailable.alexa}
              onClick={() => act('ask')}
            />
            {network && (
              <IconButton
                icon={isOffline ? 'offline' : 'online'}
                label={isOffline ? 'Bring online' : 'Take offline'}
                unavailable={unavailable.device}
                onClick={() => act('set', { side: 'device', key: network.key, value: isOffline })}
              />
            )}
            {!ownerId && <IconButton icon="bin" label="Remove" onClick={remove} />}
          </div>
        )}
      </div>
      {rows.length > 0 && (
        <PropertyTable rows={rows} acting={acting} onSet={(key, value) => act('set', { side, key, value })} />
      )}
      {announcements?.map((words) => (
        <p key={words} class="announcement" role="status">
          <Icon name="voice" />
          Alexa announces: “{words}”
        </p>
      ))}
      {buttons.length > 0 && (
        <div class="presses">
          {buttons.map((button) => (
            <button
              key={button.id}
              type="button"
              class="button small"
              disabled={button.side !== side || unavailable[side] !== undefined}
              title={unavailable[button.side]}
              onClick={() => act('press', { button: button.id })}
            >
              {button.label}
            </button>
          ))}
          {!buttons.some((button) => button.side === side) && (
            <span class="note">{ONLY[side === 'alexa' ? 'device' : 'alexa']}</span>
          )}
        </div>
      )}
      {outcome?.causeId && <Deferral causeId={outcome.causeId} onEnd={setOutcome} />}
      <Remark outcome={outcome} onDismiss={dismiss} />
    </article>
  );
}
