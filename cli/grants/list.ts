import {
  type CensusPage,
  type GrantCounts,
  type LoginCount,
  noGrants,
  sumByLogin,
  type UserWithoutGrant,
} from '../../lambda/operator/contract.ts';
import { ALEXA_REGIONS } from '../../protocol/alexa/regions.ts';
import { Admin } from '../admin/admin.ts';
import { columns, csvLine, jsonText } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';
import { Progress } from '../progress.ts';
import type { ListOptions } from './options.ts';

interface Report {
  readonly counts: {
    readonly usersWithWorkingGrant: number;
    readonly usersNeedingBackfill: number;
    readonly usersGoneQuiet: number;
    readonly grants: GrantCounts;
    readonly logins: readonly LoginCount[];
  };
  readonly users: readonly UserWithoutGrant[];
}

const STATUSES = ['active', 'suspended', 'revoked'] as const;

/** Prints nothing unless every page was read, so a list is never partial. */
export async function listGrants(
  options: ListOptions,
  { stdout, stderr, clock }: ProcessContext,
): Promise<void> {
  const progress = new Progress(stderr, clock);
  const pages = await Admin.use(options, async (admin) => {
    const read: CensusPage[] = [];
    do {
      progress.step(`Reading page ${read.length + 1}`);
      read.push(await admin.census(read.at(-1)?.next));
    } while (read.at(-1)?.next);
    return read;
  }).finally(() => progress.clear());

  const report = reportOf(pages, options.all ?? false);
  if (options.json) stdout.write(jsonText(report));
  else stdout.write(options.csv ? asCsv(report) : asText(report));
}

function reportOf(pages: readonly CensusPage[], listAll: boolean): Report {
  const total = (count: (page: CensusPage) => number): number =>
    pages.reduce((sum, page) => sum + count(page), 0);
  const grants = noGrants();
  for (const region of ALEXA_REGIONS)
    for (const status of STATUSES) grants[region][status] = total((page) => page.grants[region][status]);
  const all = pages.flatMap((page) => page.withoutGrant).sort((a, b) => (a.userId < b.userId ? -1 : 1));
  const active = all.filter(({ lastDirectiveAt }) => lastDirectiveAt);
  return {
    counts: {
      usersWithWorkingGrant: total((page) => page.withWorkingGrant),
      usersNeedingBackfill: active.length,
      usersGoneQuiet: all.length - active.length,
      grants,
      logins: sumByLogin(pages.flatMap((page) => page.logins ?? [])),
    },
    users: listAll ? all : active,
  };
}

const rowOf = ({ userId, grant, lastDirectiveAt = '' }: UserWithoutGrant): string[] => [
  userId,
  grant,
  lastDirectiveAt,
];

const loginRow = ({ server = 'not recorded', client = '', grants }: LoginCount): (string | number)[] => [
  server,
  client,
  grants,
];

function asCsv({ users }: Report): string {
  return [['userId', 'grant', 'lastDirectiveAt'], ...users.map(rowOf)].map(csvLine).join('');
}

function asText({ counts, users }: Report): string {
  return [
    columns([
      ['Users with a working grant', counts.usersWithWorkingGrant],
      ['Users without one who send directives', counts.usersNeedingBackfill],
      ['Users who lost theirs and have sent none since', counts.usersGoneQuiet],
    ]),
    columns([
      ['Grants', ...STATUSES],
      ...ALEXA_REGIONS.map((region) => [region, ...STATUSES.map((status) => counts.grants[region][status])]),
    ]),
    ...(counts.logins.length > 0
      ? [columns([['Linked at', 'Client', 'Grants'], ...counts.logins.map(loginRow)])]
      : []),
    ...(users.length > 0 ? [columns([['User', 'Grant', 'Last directive'], ...users.map(rowOf)])] : []),
  ].join('\n');
}
