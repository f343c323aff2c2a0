const SECRET_KEY = /^(.*token|.*secret|password|authorization|(auth)?code|.*verifier|pin|api[-_]?key)$/i;
const SECRET_TEXT = /Atz[ar](\||%7C)[\w+/=.%-]+|eyJ[\w-]+\.[\w-]+\.[\w-]*|whsec_[\w+/=]+/g;

export const MASK = '[masked]';

/**
 * A JSON replacer that masks secrets, by their key or by their look. It is a last defence: never log one on purpose.
 */
export function redact(key: string, value: unknown): unknown {
  if (value !== undefined && SECRET_KEY.test(key)) return MASK;
  return typeof value === 'string' ? value.replace(SECRET_TEXT, MASK) : value;
}
