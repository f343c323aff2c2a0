import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Detail, Step } from '../../protocol.ts';
import { GONE, read } from '../api.ts';
import { duration } from '../format.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';

interface Props {
  readonly step: Step;
  onClose(): void;
}

/** A text area, so that the keyboard can scroll it and select in it. */
function Text({
  label,
  text,
  rows,
}: {
  readonly label: string;
  readonly text?: string;
  readonly rows: number;
}): VNode {
  return (
    <Field label={label}>
      {(field) => <textarea {...field} readOnly rows={rows} value={text ?? ''} placeholder="No body" />}
    </Field>
  );
}

function Contents({ detail, step }: { readonly detail: Detail; readonly step: Step }): VNode {
  const { method, url, request, response, curl = '', curlNote } = detail;
  const [copied, setCopied] = useState<string>();
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(curl).then(
      () => setCopied('Copied.'),
      () => setCopied('The browser refused. Select the line above.'),
    );
  const rows = Math.min(22, Math.max(...[request, response].map((text = '') => text.split('\n').length)));
  return (
    <>
      <p class="call">
        <code>
          {method} {url}
        </code>
        <span class={`badge ${step.tone}`}>{step.outcome}</span>
        <span class="note">{duration(step.ms)}</span>
      </p>
      <div class="pair">
        <Text label="Request" text={request} rows={rows} />
        <Text label="Response" text={response} rows={rows} />
      </div>
      {curl && (
        <>
          <Text label="As a curl line" text={curl} rows={4} />
          <div class="presses">
            <button type="button" class="button main" onClick={copy}>
              Copy as curl
            </button>
            <span class="note" role="status">
              {copied} {curlNote}
            </span>
          </div>
        </>
      )}
    </>
  );
}

export function ExchangeDialog({ step, onClose }: Props): VNode {
  const [detail, setDetail] = useState<Detail | string>('Loading…');
  useEffect(() => {
    read<Detail | null>(`exchange?id=${step.id}`).then(
      (found) => setDetail(found ?? 'This exchange has left the history.'),
      () => setDetail(GONE),
    );
  }, [step.id]);
  return (
    <Dialog title={step.title} isWide onClose={onClose}>
      {() =>
        typeof detail === 'string' ? <p class="note">{detail}</p> : <Contents detail={detail} step={step} />
      }
    </Dialog>
  );
}
