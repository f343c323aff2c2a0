import type { VNode } from 'preact';
import type { Outcome, Plain, Row, Side } from '../../protocol.ts';
import { useDraft } from './draft.ts';

interface Props {
  readonly row: Row;
  readonly side: Side;
  readonly disabled: boolean;
  onSet(value: Plain): Promise<Outcome>;
}

type Change = { readonly currentTarget: HTMLInputElement | HTMLSelectElement };

/** The control for one property. It shows Alexa's value when acting as Alexa, and the stored one otherwise. */
export function PropertyControl({ row, side, disabled, onSet }: Props): VNode {
  const { input, label, stored, believed } = row;
  const { value, edit, commit, abandon } = useDraft((side === 'alexa' ? believed : stored)?.plain, onSet);
  const common = { 'aria-label': label, disabled };
  const onChange = ({ currentTarget: { value: text } }: Change): void => {
    if (text !== '') commit('step' in input ? Number(text) : text);
  };

  if (input.kind === 'switch') {
    return (
      <button
        {...common}
        type="button"
        class="switch"
        role="switch"
        aria-checked={value === true}
        onClick={() => commit(!value)}
      >
        <span class="track" />
      </button>
    );
  }
  if (input.kind === 'choice') {
    return (
      <select {...common} value={String(value ?? '')} onChange={onChange}>
        {value === undefined && <option value="">–</option>}
        {input.choices.map((choice) => (
          <option key={choice.value} value={choice.value} disabled={side === 'alexa' && choice.deviceOnly}>
            {choice.label}
          </option>
        ))}
      </select>
    );
  }
  const onInput = ({ currentTarget }: Change): void => edit(currentTarget.value);
  const field = { ...common, value: String(value ?? ''), onInput, onChange, onBlur: abandon };
  if (input.kind === 'colour') return <input {...field} type="color" value={String(value ?? '#ffffff')} />;
  if (!('step' in input)) return <input {...field} type="text" />;
  const { kind, ...bounds } = input;
  if (kind === 'number') return <input {...bounds} {...field} type="number" />;
  const level = Number(value ?? bounds.min);
  const filled = (level - bounds.min) / (bounds.max - bounds.min);
  return <input {...bounds} {...field} type="range" value={level} style={{ '--filled': String(filled) }} />;
}
