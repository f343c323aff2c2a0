import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Card, Focus, Outcome, Parts, Side } from '../../protocol.ts';
import { count } from '../format.ts';
import { Icon } from '../ui/icon.tsx';
import { Remark } from '../ui/remark.tsx';
import type { Acting } from './acting.ts';
import { AddDevice } from './add-device.tsx';
import { DeviceCard } from './device-card.tsx';

interface Props {
  readonly cards: readonly Card[];
  readonly parts: Parts;
  onFocus(focus: Focus): void;
}

const SIDES = [
  { side: 'alexa', label: 'As Alexa', icon: 'voice' },
  { side: 'device', label: 'At the device', icon: 'house' },
] as const;
const NOT_LINKED = 'No Amazon account of this user has the skill enabled. Link one to act as Alexa.';
const NO_ACCOUNTS =
  'With --lwa-url there is no simulated Amazon account to act as. Send directives to /alexa.';

const { compare } = new Intl.Collator(undefined, { numeric: true });
/** Tall cards go first, so that the columns end level. */
const inOrder = (a: Card, b: Card): number =>
  b.rows.length - a.rows.length || compare(a.name, b.name) || compare(a.id, b.id);

export function HomeSection({ cards, parts, onFocus }: Props): VNode {
  const {
    home: { userId, linkId },
    setup,
  } = parts;
  const faults = parts.faults.flatMap(({ id, isOn }) => (isOn ? id : [])).join();
  const [added, setAdded] = useState<Outcome>();
  const [chosen, choose] = useState<Side>('alexa');
  const [search, setSearch] = useState('');
  const [isAdding, setAdding] = useState(false);

  const noAccount = setup.noLinking ? NO_ACCOUNTS : NOT_LINKED;
  const acting = useMemo((): Acting => {
    const unavailable = { alexa: linkId ? undefined : noAccount, device: setup.noDeviceSide };
    const other = chosen === 'alexa' ? 'device' : 'alexa';
    return {
      userId,
      linkId,
      faults,
      unavailable,
      side: unavailable[chosen] && !unavailable[other] ? other : chosen,
    };
  }, [userId, linkId, faults, chosen, noAccount, setup.noDeviceSide]);
  const shown = useMemo(() => {
    const wanted = search.trim().toLowerCase();
    return cards.filter(({ id, name }) => `${name}\n${id}`.toLowerCase().includes(wanted)).sort(inOrder);
  }, [cards, search]);
  const notices = [cards.length > 0 && acting.unavailable.alexa, setup.noDeviceSide, setup.noEvents];

  return (
    <section id="home" aria-labelledby="home-title">
      <div class="toolbar">
        <h2 id="home-title">
          Home <span class="note">{count(cards.length, 'device')}</span>
        </h2>
        <div class="sides" role="radiogroup" aria-label="Controls act">
          {SIDES.map(({ side, label, icon }) => (
            <label key={side} title={acting.unavailable[side]}>
              <input
                type="radio"
                name="side"
                checked={acting.side === side}
                disabled={acting.unavailable[side] !== undefined}
                onChange={() => choose(side)}
              />
              <Icon name={icon} />
              {label}
            </label>
          ))}
        </div>
        <input
          type="search"
          aria-label="Find a device"
          placeholder="Find a device"
          value={search}
          onInput={({ currentTarget }) => setSearch(currentTarget.value)}
        />
        <button type="button" class="button" onClick={() => setAdding(true)}>
          <Icon name="plus" />
          Add a device
        </button>
      </div>
      {notices.filter(Boolean).map((notice) => (
        <p key={notice} class="notice">
          {notice}
        </p>
      ))}
      <Remark outcome={added} onDismiss={() => setAdded(undefined)} />
      <div class="cards">
        {shown.map((card) => (
          <DeviceCard key={`${userId}\n${card.id}`} card={card} acting={acting} />
        ))}
      </div>
      {shown.length === 0 && (
        <div class="empty">
          <Icon name="house" />
          <strong>{cards.length > 0 ? 'No device matches' : 'No devices yet'}</strong>
          {cards.length === 0 && <p>Add one here, or PUT one to the state API. It shows at once.</p>}
        </div>
      )}
      {isAdding && (
        <AddDevice
          userId={userId}
          cards={cards}
          onFocus={onFocus}
          onAdded={setAdded}
          onClose={() => setAdding(false)}
        />
      )}
    </section>
  );
}
