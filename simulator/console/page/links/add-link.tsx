import type { VNode } from 'preact';
import type { Focus } from '../../protocol.ts';
import { useAction } from '../api.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Field, faultsAt } from '../ui/field.tsx';
import { Remark } from '../ui/remark.tsx';

interface Props {
  readonly userId: string;
  /** The login is the maker's own, so only a token of theirs can name the user. */
  readonly byToken: boolean;
  onFocus(focus: Focus): void;
  onClose(): void;
}

export function AddLink({ userId, byToken, onFocus, onClose }: Props): VNode {
  const { act, outcome, isBusy, dismiss } = useAction();
  const submit = async (event: Event, close: () => void): Promise<void> => {
    event.preventDefault();
    if (isBusy) return;
    const fields = Array.from(new FormData(event.currentTarget as HTMLFormElement), ([name, value]) => [
      name,
      String(value).trim(),
    ]);
    const { ok, home } = await act('link', Object.fromEntries(fields));
    if (home) onFocus(home);
    if (ok) close();
  };
  return (
    <Dialog title="Link an Amazon account" onClose={onClose}>
      {(close) => (
        <form onSubmit={(event) => submit(event, close)} onInput={dismiss}>
          <p class="note">A new Amazon account enables the skill: Alexa sends AcceptGrant, then discovers.</p>
          <div class="pair">
            {byToken ? (
              <Field label="Access token from your login" faults={faultsAt(outcome, 'token')}>
                {(field) => <input {...field} name="token" type="password" autocomplete="off" autofocus />}
              </Field>
            ) : (
              <Field label="User id" faults={faultsAt(outcome, 'userId')}>
                {(field) => <input {...field} name="userId" defaultValue={userId} autofocus />}
              </Field>
            )}
            <Field label="Region">
              {(field) => (
                <select {...field} name="region">
                  <option value="NA">North America (NA)</option>
                  <option value="EU">Europe and India (EU)</option>
                  <option value="FE">Far East (FE)</option>
                </select>
              )}
            </Field>
          </div>
          {!outcome?.errors && <Remark outcome={outcome} />}
          <button type="submit" class="button main">
            {isBusy ? 'Linking…' : 'Link'}
          </button>
        </form>
      )}
    </Dialog>
  );
}
