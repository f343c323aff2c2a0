import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Card, Focus, Home, SharePartner } from '../protocol.ts';
import { useAction } from './api.ts';
import { Dialog } from './ui/dialog.tsx';
import { Field, faultsAt } from './ui/field.tsx';
import { Icon } from './ui/icon.tsx';
import { Remark } from './ui/remark.tsx';

interface Props {
  readonly home: Home;
  readonly cards: readonly Card[];
  onFocus(focus: Focus): void;
}

export function HouseholdPanel({ home: { userId, household }, cards, onFocus }: Props): VNode {
  const [isAdding, setAdding] = useState(false);
  const { act, outcome } = useAction();
  const item = ({ userId: other, deviceIds }: SharePartner, isMember: boolean): VNode => (
    <li key={`${isMember} ${other}`} aria-label={other}>
      <div class="heading">
        <strong>{other}</strong>
        <span class="status neutral">{isMember ? 'Member' : 'Owner'}</span>
      </div>
      <p class="note">{deviceIds ? deviceIds.join(', ') || 'No device' : 'All devices, later ones too'}</p>
      <div class="presses">
        <button type="button" class="button small" onClick={() => onFocus({ userId: other })}>
          Show their home
        </button>
        <button
          type="button"
          class="button small"
          onClick={() =>
            act('unshare', isMember ? { userId, memberId: other } : { userId: other, memberId: userId })
          }
        >
          End the share
        </button>
      </div>
    </li>
  );
  const items = [
    ...household.members.map((each) => item(each, true)),
    ...household.owners.map((each) => item(each, false)),
  ];
  const own = cards.filter(({ ownerId, syncStatus }) => ownerId === undefined && syncStatus !== 'removed');
  return (
    <section id="household" class="panel links" aria-labelledby="household-title">
      <div class="heading">
        <h2 id="household-title">Household</h2>
        <button type="button" class="button small" onClick={() => setAdding(true)}>
          <Icon name="plus" />
          Share
        </button>
      </div>
      {items.length > 0 && <ul>{items}</ul>}
      <Remark outcome={outcome} />
      {isAdding && <AddMember userId={userId} own={own} onClose={() => setAdding(false)} />}
    </section>
  );
}

function AddMember({
  userId,
  own,
  onClose,
}: {
  userId: string;
  own: readonly Card[];
  onClose(): void;
}): VNode {
  const { act, outcome, dismiss } = useAction({ userId });
  const submit = async (event: Event, close: () => void): Promise<void> => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const deviceId = form.get('deviceId');
    const memberId = String(form.get('memberId')).trim();
    if ((await act('share', { memberId, deviceIds: deviceId ? [deviceId] : undefined })).ok) close();
  };
  return (
    <Dialog title="Share with another user" onClose={onClose}>
      {(close) => (
        <form onSubmit={(event) => submit(event, close)} onInput={dismiss}>
          <p class="note">
            This replaces what they have now. Link an account in their home to see their Alexa.
          </p>
          <div class="pair">
            <Field label="Member’s user id" faults={faultsAt(outcome, 'memberId')}>
              {(field) => <input {...field} name="memberId" autofocus />}
            </Field>
            <Field label="Devices">
              {(field) => (
                <select {...field} name="deviceId">
                  <option value="">All, later ones too</option>
                  {own.map(({ id, name }) => (
                    <option key={id} value={id}>
                      Only {name}
                    </option>
                  ))}
                </select>
              )}
            </Field>
          </div>
          {faultsAt(outcome, 'memberId').length === 0 && <Remark outcome={outcome} />}
          <button type="submit" class="button main">
            Share
          </button>
        </form>
      )}
    </Dialog>
  );
}
