import * as z from 'zod/mini';
import { preprocess } from './values.ts';

const DURATION =
  /^(-?)P(?=T?-?\d)(?:(-?\d{1,3})D)?(?:T(?=-?\d)(?:(-?\d{1,4})H)?(?:(-?\d{1,6})M)?(?:(-?\d{1,8}(?:\.\d+)?)S)?)?$/;
const FORM = 'must be an ISO 8601 duration such as PT1H30M, or a number of seconds';

/** An ISO 8601 duration or a number of seconds, normalized so that equal durations are equal strings. */
export function duration(): z.ZodMiniType<string, string | number> {
  const rewrite = (raw: unknown): unknown => {
    const seconds = typeof raw === 'string' ? secondsIn(raw.trim().toUpperCase()) : raw;
    return typeof seconds === 'number' && seconds >= 0 ? durationOf(seconds) : null;
  };
  return preprocess(rewrite, z.string(FORM).check(z.regex(DURATION, FORM)));
}

/** A change in a length of time, which may be negative. */
export function durationDelta(): z.ZodMiniType<string, string> {
  return z.string().check(z.regex(DURATION, 'must be an ISO 8601 duration'));
}

/** The seconds in an ISO 8601 duration, or `NaN` if the text is not one. */
export function secondsIn(text: string): number {
  const match = DURATION.exec(text);
  if (!match) return Number.NaN;
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = match.slice(2).map((part) => Number(part ?? 0));
  return (match[1] ? -1 : 1) * (((days * 24 + hours) * 60 + minutes) * 60 + seconds);
}

export function durationOf(seconds: number): string {
  const whole = Math.round(seconds);
  const parts = { H: Math.floor(whole / 3600), M: Math.floor(whole / 60) % 60, S: whole % 60 };
  const written = Object.entries(parts).map(([unit, amount]) => (amount ? amount + unit : ''));
  return `PT${written.join('') || '0S'}`;
}
