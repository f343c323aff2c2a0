import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Card, CatalogueEntry, Focus, Outcome } from '../../protocol.ts';
import { read, useAction } from '../api.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Field, faultsAt } from '../ui/field.tsx';

interface Props {
  readonly userId: string;
  readonly cards: readonly Card[];
  onFocus(focus: Focus): void;
  onAdded(outcome: Outcome): void;
  onClose(): void;
}

const EXAMPLE = `{
  "friendlyName": "Desk lamp",
  "displayCategories": ["LIGHT"],
  "capabilities": ["PowerController"],
  "state": { "powerState": "OFF" }
}`;

function freeId(wanted: string, cards: readonly Card[]): string {
  const stem = wanted.replace(/\d+$/, '');
  for (let number = 1; ; number++) if (!cards.some(({ id }) => id === stem + number)) return stem + number;
}

function faultsInJson(outcome: Outcome | undefined): string[] {
  if (!outcome || outcome.ok || outcome.question) return [];
  return (outcome.errors ?? [{ field: '', message: outcome.message ?? '' }])
    .filter(({ field }) => field !== 'userId' && field !== 'deviceId')
    .map(({ field, message }) => (field ? `${field}: ${message}` : message));
}

export function AddDevice({ userId: shownUser, cards, onFocus, onAdded, onClose }: Props): VNode {
  const [catalogue, setCatalogue] = useState<readonly CatalogueEntry[]>([]);
  const [userId, setUserId] = useState(shownUser);
  const [deviceId, setDeviceId] = useState('');
  const [json, setJson] = useState('');
  const { act, outcome, isBusy, dismiss } = useAction();
  useEffect(() => void read<CatalogueEntry[]>('catalogue').then(setCatalogue, () => undefined), []);

  const pick = (kind: string): void => {
    const entry = catalogue.find((each) => each.kind === kind);
    if (!entry) return;
    setDeviceId(freeId(entry.deviceId, cards));
    setJson(JSON.stringify(entry.body, null, 2));
  };
  const address = { userId: userId.trim(), deviceId: deviceId.trim() };
  const replaces = address.userId === shownUser && cards.some(({ id }) => id === address.deviceId);
  const submit = async (event: Event, close: () => void): Promise<void> => {
    event.preventDefault();
    if (isBusy) return;
    const { ok, warnings } = await act('put', { ...address, json, isConfirmed: replaces });
    if (!ok) return;
    onAdded({ ok, warnings, message: warnings && `${address.deviceId} is stored, with warnings:` });
    if (address.userId !== shownUser) onFocus({ userId: address.userId });
    close();
  };

  return (
    <Dialog title="Add a device" onClose={onClose}>
      {(close) => (
        <form onSubmit={(event) => submit(event, close)} onInput={dismiss}>
          <Field label="Start from the catalogue">
            {(field) => (
              <select {...field} autofocus onChange={({ currentTarget }) => pick(currentTarget.value)}>
                <option value="">Choose a kind, or paste your own below</option>
                {catalogue.map(({ kind }) => (
                  <option key={kind}>{kind}</option>
                ))}
              </select>
            )}
          </Field>
          <div class="pair">
            <Field label="User id" faults={faultsAt(outcome, 'userId')}>
              {(field) => (
                <input {...field} value={userId} onInput={(e) => setUserId(e.currentTarget.value)} />
              )}
            </Field>
            <Field label="Device id" faults={faultsAt(outcome, 'deviceId')}>
              {(field) => (
                <input {...field} value={deviceId} onInput={(e) => setDeviceId(e.currentTarget.value)} />
              )}
            </Field>
          </div>
          <Field label="Device JSON" faults={faultsInJson(outcome)}>
            {(field) => (
              <textarea
                {...field}
                rows={12}
                spellcheck={false}
                placeholder={EXAMPLE}
                value={json}
                onInput={({ currentTarget }) => setJson(currentTarget.value)}
              />
            )}
          </Field>
          <button type="submit" class="button main">
            {replaces ? 'Replace' : 'Add'}
          </button>
        </form>
      )}
    </Dialog>
  );
}
