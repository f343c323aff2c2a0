import * as z from 'zod/mini';
import { type Issue, parseInput } from '../../invalid-input.ts';
import { isObject } from '../../json.ts';
import { ownMember } from './definition.ts';
import { newerValuesIn } from './extensible.ts';
import { throwIfAny } from './faults.ts';
import { closestName } from './spelling.ts';
import { IDENTITIES } from './values.ts';

// Repairs what a maker declares. The repairs are driven by the zod schema, so they apply to every interface alike.

type Schema = z.core.$ZodType;
type Members = Readonly<Record<string, unknown>>;
interface Findings {
  readonly faults: Issue[];
  readonly warnings: Issue[];
}

const MAX_QUOTED = 80;

/**
 * Parses part of a device after repairing what is safe to repair: blank optional text, a repeated entry, and a
 * member where Amazon allows no others. Each repair, and each member or value that is passed on unknown, adds a warning.
 */
export function parseWithRepairs<T>(
  schema: z.ZodMiniType<T>,
  raw: unknown,
  field: string,
  warnings: Issue[],
): T {
  const faults: Issue[] = [];
  const repairedValue = repaired(schema, raw, field, { faults, warnings });
  throwIfAny(faults);
  const parsed = parseInput(schema, repairedValue, field);
  warnings.push(...newerValuesIn(schema, parsed, field));
  return parsed;
}

function repaired(schema: Schema, raw: unknown, field: string, findings: Findings): unknown {
  if (typeof raw !== 'object') return raw;
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if ('innerType' in def) return repaired(def.innerType, raw, field, findings);
  if (def.type === 'pipe') return repaired(def.out, raw, field, findings);
  if (def.type === 'object' && isObject(raw)) return repairedObject(def, raw, field, findings);
  if (def.type === 'array' && Array.isArray(raw)) {
    const entries = raw.map((entry, index) => repaired(def.element, entry, `${field}[${index}]`, findings));
    return withoutRepeats(schema, def.element, entries, field, findings);
  }
  if (def.type === 'union' && 'discriminator' in def && isObject(raw)) {
    const tag = String(def.discriminator);
    const form = def.options.find((each) => each._zod.propValues?.[tag]?.has(raw[tag] as string));
    if (form) return repaired(form, raw, field, findings);
  }
  return raw;
}

function repairedObject(def: z.core.$ZodObjectDef, raw: Members, field: string, findings: Findings): Members {
  const known = Object.keys(def.shape);
  // A schema with no members stands for a free-form object, which is left as it is.
  if (known.length === 0) return raw;
  const isClosed = def.catchall?._zod.def.type !== 'unknown';
  const unused = known.filter((name) => !Object.hasOwn(raw, name));
  const kept = Object.entries(raw).flatMap(([name, value]) => {
    const at = [field, name.slice(0, MAX_QUOTED)].filter(Boolean).join('.');
    const note = (list: Issue[], message: string): [] => {
      list.push({ field: at, message });
      return [];
    };
    const member = ownMember(def.shape, name);
    if (member && 'innerType' in member._zod.def && typeof value === 'string' && !value.trim())
      return note(findings.warnings, 'is blank, and was left out');
    if (member) return [[name, repaired(member, value, at, findings)]];
    const meant = closestName(name, unused);
    if (meant) return note(findings.faults, `is not known: did you mean ${meant}?`);
    // zod drops __proto__ from any object.
    if (isClosed || name === '__proto__')
      return note(findings.warnings, 'is not a member that Alexa allows here, and was left out');
    note(findings.warnings, 'is not known here, and goes to Alexa as it is');
    return [[name, value]];
  });
  return Object.fromEntries(kept);
}

function withoutRepeats(
  list: Schema,
  element: Schema,
  entries: unknown[],
  field: string,
  { warnings }: Findings,
): unknown[] {
  const identity = IDENTITIES.get(list);
  if (!identity || entries.length < 2) return entries;
  const parsed = entries.map((entry) => z.safeParse(element, entry));
  // Remove nothing from a list with an invalid entry: the error would then give the wrong index.
  if (parsed.some(({ success }) => !success)) return entries;
  const seen = new Set<unknown>();
  return entries.filter((_entry, index) => {
    const isNew = seen.size < seen.add(identity(parsed[index]?.data as never)).size;
    if (!isNew) warnings.push({ field: `${field}[${index}]`, message: 'is listed twice, and was left out' });
    return isNew;
  });
}
