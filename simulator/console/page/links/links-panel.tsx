import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Focus, Home, Link, Setup, Tone } from '../../protocol.ts';
import { useAction } from '../api.ts';
import { count } from '../format.ts';
import { Icon } from '../ui/icon.tsx';
import { Remark } from '../ui/remark.tsx';
import { AddLink } from './add-link.tsx';

interface Props {
  readonly home: Home;
  readonly setup: Setup;
  onFocus(focus: Focus): void;
}

const STATUSES: Record<Link['status'], readonly [string, Tone]> = {
  active: ['Active', 'good'],
  suspended: ['Suspended', 'waiting'],
  revoked: ['Revoked', 'neutral'],
  evicted: ['Evicted', 'bad'],
};

function noteOf({ skill, status, refreshes }: Link): string | undefined {
  if (status === 'evicted')
    return 'A newer link passed the limit on grants. This account gets no more reports.';
  if (!skill) return 'The simulated Amazon did not make this link, so it cannot act for it.';
  if (skill === 'enabled') return refreshes > 0 ? `Token refreshed ${count(refreshes, 'time')}.` : undefined;
  const what =
    skill === 'disabled' ? 'The customer disabled the skill.' : 'Alexa got a credential error, and unlinked.';
  return status === 'active' ? `${what} The next report finds that out.` : what;
}

function LinkItem({ link, home, onFocus }: { readonly link: Link } & Omit<Props, 'setup'>): VNode {
  const address = { userId: home.userId, linkId: link.id };
  const { act, outcome } = useAction(address);
  const name = `Account ${link.number}`;
  const [status, tone] = STATUSES[link.status];
  const note = noteOf(link);
  const isEnabled = link.skill === 'enabled';
  const hasChoice = home.links.filter(({ skill }) => skill === 'enabled').length > 1;
  const button = (action: string, label: string): VNode => (
    <button type="button" class="button small" onClick={() => act(action)}>
      {label}
    </button>
  );
  return (
    <li aria-label={name}>
      <div class="heading">
        <strong>{name}</strong>
        <span class="region">{link.region}</span>
        {isEnabled && hasChoice && (
          <label class="note">
            <input
              type="radio"
              name="link"
              checked={home.linkId === link.id}
              onChange={() => onFocus(address)}
            />
            Show its view
          </label>
        )}
        <span class={`status ${tone}`}>{status}</span>
      </div>
      {note && <p class="note">{note}</p>}
      {isEnabled && (
        <div class="presses">
          {button('discover', 'Discover')}
          {button('expire', 'Expire the token')}
          {button('disable', 'Disable the skill')}
        </div>
      )}
      <Remark outcome={outcome} />
    </li>
  );
}

export function LinksPanel({ home, setup, onFocus }: Props): VNode {
  const [isAdding, setAdding] = useState(false);
  return (
    <section id="links" class="panel links" aria-labelledby="links-title">
      <div class="heading">
        <h2 id="links-title">Links</h2>
        <button
          type="button"
          class="button small"
          disabled={Boolean(setup.noLinking)}
          onClick={() => setAdding(true)}
        >
          <Icon name="plus" />
          Link an account
        </button>
      </div>
      <ul>
        {home.links.map((link) => (
          <LinkItem key={link.id} link={link} home={home} onFocus={onFocus} />
        ))}
        {home.links.length === 0 && <li class="note">This user has linked no Amazon account.</li>}
        {setup.noLinking && <li class="note">{setup.noLinking}</li>}
      </ul>
      {isAdding && (
        <AddLink
          userId={home.userId}
          byToken={setup.linksByToken}
          onFocus={onFocus}
          onClose={() => setAdding(false)}
        />
      )}
    </section>
  );
}
