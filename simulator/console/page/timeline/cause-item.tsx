import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Cause, Step } from '../../protocol.ts';
import { duration, timeOfDay } from '../format.ts';
import { Icon, type IconName } from '../ui/icon.tsx';

interface Props {
  readonly cause: Cause;
  onOpen(step: Step): void;
}

const ORIGINS: Record<Cause['origin'], IconName> = {
  alexa: 'voice',
  device: 'house',
  system: 'cloud',
  console: 'flash',
};
const CHANNELS: Record<string, string> = {
  directive: 'Alexa',
  'state-api': 'State API',
  webhook: 'Webhook',
  iot: 'AWS IoT',
  gateway: 'Gateway',
  lwa: 'LWA',
  login: 'Identity',
  enablement: 'Amazon',
};
const FOLDED = { above: 6, first: 3, last: 1 };
/** The steps that the runner omits come after this many. It must equal `FIRST_STEPS` in timeline/causes.ts. */
const BEFORE_OMITTED = 10;

export function CauseItem({ cause, onOpen }: Props): VNode {
  const { at, origin, title, subject, outcome, reasons, tone, ms, steps, omitted } = cause;
  const [isUnfolded, unfold] = useState(false);
  const isFolded = !isUnfolded && steps.length > FOLDED.above;
  const before = steps.slice(0, isFolded ? FOLDED.first : BEFORE_OMITTED);
  const after = steps.slice(isFolded ? -FOLDED.last : BEFORE_OMITTED);
  const hidden = steps.length + omitted - before.length - after.length;
  const line = (step: Step): VNode => (
    <button key={step.id} type="button" class="step" onClick={() => onOpen(step)}>
      <span class="channel">{CHANNELS[step.channel]}</span>
      <span class="title">{step.title}</span>
      <span class={`outcome ${step.tone}`}>{step.outcome}</span>
      <span class="time">{duration(step.ms)}</span>
    </button>
  );

  return (
    <li class={`cause from-${origin}`}>
      <span class="emblem">
        <Icon name={ORIGINS[origin]} />
      </span>
      <div class="summary">
        <h3>{title}</h3>
        {outcome && <span class={`badge ${tone}`}>{outcome}</span>}
        <p class="note">
          {[subject, timeOfDay(at), steps.length > 0 && duration(ms)].filter(Boolean).join(' · ')}
        </p>
        {reasons.map((reason) => (
          <p key={reason} class={`reason ${tone}`}>
            {reason}
          </p>
        ))}
      </div>
      {steps.length > 0 && (
        <div class="steps">
          {before.map(line)}
          {hidden > 0 && (
            <button type="button" class="step more" aria-disabled={!isFolded} onClick={() => unfold(true)}>
              {hidden} more{isFolded ? '' : ', left out'}
            </button>
          )}
          {after.map(line)}
        </div>
      )}
    </li>
  );
}
