import type { LambdaName } from '../../lambda/wiring/settings.ts';
import { isObject, type JsonObject, tryParseJson } from '../../protocol/json.ts';

/** A line of the Lambdas' log, with the members that the console looks at. Secrets in it are masked already. */
export interface LogLine {
  readonly lambda: LambdaName;
  readonly level: string;
  readonly message: string;
  readonly userId?: string;
  readonly deviceId?: string;
  readonly grantId?: string;
  /** All other members. */
  readonly fields: JsonObject;
}

/** Gives `undefined` for a metric. */
export function parseLogLine(lambda: LambdaName, text: string): LogLine | undefined {
  const line = text.startsWith('{"level"') ? tryParseJson(text) : undefined;
  if (!isObject(line)) return undefined;
  const { level, message, userId, deviceId, grantId, ...fields } = line;
  return { lambda, level, message, userId, deviceId, grantId, fields } as LogLine;
}
