/**
 * `JSON.stringify`, except that it does not turn NaN or an invalid date into `null`, which the server reads as
 * "unknown" or "now".
 *
 * @throws TypeError for such a value.
 */
export function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, member: unknown): unknown {
    const isLost = typeof member === 'number' ? !Number.isFinite(member) : member === null && !!this[key];
    if (isLost) throw new TypeError(`${key} is ${String(this[key])}, which JSON cannot hold`);
    return member;
  });
}
