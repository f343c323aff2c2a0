import type { VNode } from 'preact';
import type { Outcome, Plain, Reading, Row } from '../../protocol.ts';
import type { Acting } from './acting.ts';
import { PropertyControl } from './property-control.tsx';

interface Props {
  readonly rows: readonly Row[];
  readonly acting: Acting;
  onSet(key: string, value: Plain): Promise<Outcome>;
}

function Value({ row, reading }: { readonly row: Row; readonly reading?: Reading }): VNode {
  if (!reading) return <span title="Unknown">–</span>;
  if (row.input.kind !== 'colour') return <span>{reading.text}</span>;
  const { text } = reading;
  return <span class="swatch" role="img" aria-label={text} title={text} style={{ background: text }} />;
}

export function PropertyTable({ rows, acting: { side, unavailable }, onSet }: Props): VNode {
  return (
    <table>
      <thead>
        <tr>
          <th scope="col" class="property">
            <span class="unseen">Property</span>
          </th>
          <th scope="col">
            <span class="unseen">Control</span>
          </th>
          <th scope="col" class="value">
            Stored
          </th>
          <th scope="col" class="value">
            Alexa
          </th>
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.key} class={row.differs ? 'differs' : undefined}>
            <th scope="row" title={row.key}>
              {row.label}
            </th>
            <td>
              {side === 'device' || row.takesDirective ? (
                <PropertyControl
                  row={row}
                  side={side}
                  disabled={unavailable[side] !== undefined}
                  onSet={(value) => onSet(row.key, value)}
                />
              ) : (
                <span class="note" title="No directive sets this. Change it at the device.">
                  Read-only
                </span>
              )}
            </td>
            <td class="value stored">
              <Value row={row} reading={row.stored} />
            </td>
            <td class="value believed">
              <Value row={row} reading={row.believed} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
