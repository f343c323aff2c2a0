import type {
  DeliveryStatus,
  InspectedDevice,
  InspectedGrant,
  Inspection,
} from '../../lambda/operator/inspection.ts';
import { columns, escaped, printable } from '../printing.ts';

type Undelivered = NonNullable<DeliveryStatus['owed']>;

// These keep the answer on one screen.
const MAX_LINES = { shares: 5, devices: 15 };
const MAX_CELL_LENGTH = 56;

const STATUSES: Record<Inspection['status'], string> = {
  unknown:
    'is unknown: no link, directive, device or share is stored under this id. It is the subject of their token.',
  'not-linked': 'is known, but not linked: Alexa gets no reports.',
  linked: 'is linked.',
  suspended: 'is linked, but the gateway refuses their events.',
  'being-erased': 'has been deleted, and Alexa is being told.',
};
const WHATS: Record<Undelivered['what'], string> = {
  state: '',
  definition: 'the definition',
  removal: 'a DeleteReport',
  everything: 'the device and all its state',
};
const WHYS: Record<Undelivered['why'], string> = {
  queued: 'waiting in the queue',
  suspended: 'the grant is suspended',
  'gateway-failing': "waiting while Alexa's gateway fails",
  'lwa-failing': 'its token cannot be refreshed',
};

const END_REASONS: Record<NonNullable<InspectedGrant['endReason']>, string> = {
  invalid_grant: 'Login with Amazon refused its token',
  skill_disabled: 'the customer disabled the skill',
  linked_again: 'its Amazon account linked again',
  evicted: 'it made room for a newer grant',
};

const short = (time: string | undefined): string => time?.replace(/\.\d+Z$/, 'Z') ?? '';
const nameOf = (grantId: string): string => grantId.slice(0, 8);
const cut = (text: string): string =>
  text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH - 1)}…` : text;
const table = (rows: readonly (readonly string[])[]): string =>
  rows.length > 0 ? columns(rows.map((row) => ['', ...row.map(printable)])) : '';
const firstOf = (rows: readonly (readonly string[])[], max: number): string =>
  table(rows.slice(0, max)) + (rows.length > max ? `  and ${rows.length - max} more\n` : '');
const line = (text: string): string => `${printable(text)}\n`;

export function formatInspection(inspection: Inspection, deviceId: string | undefined): string {
  const { userId, status, lastDirectiveAt, grants, logs } = inspection;
  const asks = lastDirectiveAt ? ` Alexa sent a directive at ${short(lastDirectiveAt)}.` : '';
  return [
    line(`${userId} ${STATUSES[status]}${asks}`),
    grants.length > 0 && `Grants\n${table(grants.map(grantRow))}`,
    sharesOf(inspection),
    ...(status === 'unknown' ? [] : devicesOf(inspection, deviceId)),
    `For the rest, ask Logs Insights in\n${table(logs.groups.map((group) => [group]))}${line(escaped(logs.query))}`,
  ]
    .filter(Boolean)
    .join('\n');
}

function grantRow(grant: InspectedGrant): string[] {
  const { id, region, status, imported, linkedAt, suspension, endedAt, endReason, tokenExpiresAt } = grant;
  const why = endReason ? `: ${END_REASONS[endReason]}` : '';
  const token = endedAt ? `ended ${short(endedAt)}${why}` : `token until ${short(tokenExpiresAt)}`;
  const health = suspension
    ? `${suspension.reason} since ${short(suspension.since)}, next try ${short(suspension.nextProbeAt)}`
    : token;
  return [nameOf(id), region, status, `${imported ? 'imported' : 'linked'} ${short(linkedAt)}`, health];
}

function sharesOf({ members, memberOf }: Inspection): string {
  const which = (ids?: readonly string[]): string =>
    ids ? cut(ids.join(', ')) || 'no device' : 'all devices';
  const rows = [
    ...memberOf.map(({ ownerId, deviceIds }) => [`from ${cut(ownerId)}`, which(deviceIds)]),
    ...members.map(({ memberId, deviceIds }) => [`to ${cut(memberId)}`, which(deviceIds)]),
  ];
  return rows.length > 0 ? `Shares\n${firstOf(rows, MAX_LINES.shares)}` : '';
}

function devicesOf({ devices }: Inspection, deviceId: string | undefined): string[] {
  if (devices.length === 0)
    return [line(deviceId === undefined ? 'They have no devices.' : `They have no device ${deviceId}.`)];
  const lines = devices.reduce((sum, { values, reports }) => sum + 1 + values.length + reports.length, 0);
  if (deviceId !== undefined || devices.length === 1 || lines <= MAX_LINES.devices)
    return devices.map(inFull);
  const sorted = devices.toSorted((a, b) => Number(problemsOf(b) !== '') - Number(problemsOf(a) !== ''));
  const rows = sorted.map((device) => [headingOf(device), problemsOf(device)]);
  return [`${devices.length} devices. Name one for its values.\n${firstOf(rows, MAX_LINES.devices)}`];
}

function headingOf({ deviceId, endpointId = deviceId, ownerId, friendlyName }: InspectedDevice): string {
  const gone = ownerId === undefined ? 'removed' : 'no longer shared';
  return [
    friendlyName === undefined ? `${cut(deviceId)}, ${gone}` : `${cut(deviceId)} "${cut(friendlyName)}"`,
    ownerId !== undefined && `from ${cut(ownerId)}`,
    endpointId !== deviceId && `${cut(endpointId)} to Alexa`,
  ]
    .filter(Boolean)
    .join(', ');
}

function failuresOf({ lastFailedDirective, lastRefusedReport }: InspectedDevice): string[][] {
  const failures = { 'last failed directive': lastFailedDirective, 'last refused report': lastRefusedReport };
  return Object.entries(failures).flatMap(([label, failure]) =>
    failure ? [[label, short(failure.time), cut(failure.name), failure.type]] : [],
  );
}

function problemsOf(device: InspectedDevice): string {
  const { values, reports } = device;
  const failures = failuresOf(device).map(([label, time]) => `${label} ${time}`);
  const undelivered = reports.find((each) => each.owed)?.owed;
  const isOffline = values.some(({ key, value }) => key === 'connectivity' && value === 'UNREACHABLE');
  return [isOffline && 'unreachable', undelivered && undeliveredText(undelivered), ...failures]
    .filter(Boolean)
    .join(', ');
}

function inFull(device: InspectedDevice): string {
  const values = device.values.map(({ key, value, time, source, proactivelyReported }) => [
    key,
    value === null ? 'unknown' : cut(typeof value === 'string' ? value : JSON.stringify(value)),
    value === null && !time ? '' : source,
    short(time),
    proactivelyReported ? '' : 'only when Alexa asks',
  ]);
  const reports = device.reports.map(({ grantId, toldUpTo, owed }) => [
    nameOf(grantId),
    toldUpTo ? `told up to ${short(toldUpTo)}` : owed ? '' : 'no report since the link',
    owed ? undeliveredText(owed) : 'nothing to send',
  ]);
  return line(headingOf(device)) + table(values) + table(reports) + table(failuresOf(device));
}

const undeliveredText = ({ what, keys, why }: Undelivered): string =>
  `yet to send ${[WHATS[what], ...keys].filter(Boolean).join(', ') || 'a report'}: ${WHYS[why]}`;
