import { styleText } from 'node:util';
import type { Finding, Status } from '../../protocol/finding.ts';
import { jsonText } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';

/** An entry of the report. Advice is there only where there is something to do. */
export interface Check extends Finding {
  readonly id: string;
  readonly rule: string;
  /** What happens to customers if the rule is broken. */
  readonly consequence?: string;
  readonly byHand?: string;
  /** How to fix it, by the label of each row, such as `Cognito`. */
  readonly fix?: Readonly<Record<string, string>>;
}

interface Style {
  readonly width: number;
  readonly colour: boolean;
}

const COLOURS = { pass: 'green', fail: 'red', warn: 'yellow', unknown: 'cyan' } as const;
const MAX_WIDTH = 110;
const INDENT = 9;
const LABEL_WIDTH = 11;

/** Prints the report, and sets the exit code: 1 if a check fails. */
export function report(
  checks: readonly Check[],
  { json }: { readonly json?: boolean },
  context: ProcessContext,
): void {
  const { env, stdout } = context;
  const style = {
    width: Math.min(stdout.columns || MAX_WIDTH, MAX_WIDTH),
    colour: stdout.isTTY === true && !env.NO_COLOR,
  };
  stdout.write(json ? jsonText({ checks }) : asText(checks, style));
  context.setExitCode(checks.some(({ status }) => status === 'fail') ? 1 : 0);
}

function asText(checks: readonly Check[], style: Style): string {
  const count = (status: Status): string =>
    `${checks.filter((check) => check.status === status).length} ${status}`;
  const summary = (['pass', 'fail', 'warn', 'unknown'] as const).map(count).join(', ');
  return `\n${[...checks.map((check) => paragraph(check, style)), summary].join('\n\n')}\n`;
}

function paragraph(
  { id, status, rule, saw, consequence, byHand, fix, identityServer }: Check,
  { width, colour }: Style,
): string {
  const badge = status.toUpperCase().padEnd(INDENT);
  const rows = {
    Rule: rule,
    Saw: saw,
    Entry: identityServer,
    [status === 'fail' ? 'Customers' : 'If broken']: consequence,
    'By hand': byHand,
    ...fix,
  };
  const lines = Object.entries(rows).flatMap(([label, text]) =>
    wrap(text ?? '', width - INDENT - LABEL_WIDTH).map(
      (line, index) => ' '.repeat(INDENT) + (index === 0 ? label : '').padEnd(LABEL_WIDTH) + line,
    ),
  );
  return [(colour ? styleText(COLOURS[status], badge) : badge) + id, ...lines].join('\n');
}

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${Math.max(width, 20) - 1}}(?= |$)|\\S+`, 'g')) ?? [];
}
