import { isObject } from '../../../protocol/json.ts';

/** This has a file of its own, so that a directive never loads the rest of this folder. */
export function isSkillEvent(event: unknown): boolean {
  if (!isObject(event) || 'directive' in event || !isObject(event.request)) return false;
  const { type } = event.request;
  return typeof type === 'string' && type.startsWith('AlexaSkillEvent.');
}
