import { parseInput } from '../../protocol/invalid-input.ts';
import { requestResync } from '../grants/resync-request.ts';
import { censusPage, linkedUsersPage } from '../operator/census.ts';
import {
  adminRequestSchema,
  type CensusPage,
  type DeviceImportAnswer,
  type ImportAnswer,
  type ResyncAnswers,
  type UserPage,
} from '../operator/contract.ts';
import { DeviceImporter } from '../operator/device-importer.ts';
import { Importer } from '../operator/importer.ts';
import type { Inspection } from '../operator/inspection.ts';
import { Inspector } from '../operator/inspector.ts';
import { Table } from '../platform/aws/table.ts';
import { wireDeviceStorage } from './device-storage.ts';
import type { Host } from './host.ts';
import { wirePlatform } from './platform.ts';
import { readSettings } from './settings.ts';
import { wireShadows } from './shadows.ts';
import { wireTokens } from './tokens.ts';

export type AdminLambda = (
  event: unknown,
) => Promise<CensusPage | ImportAnswer | DeviceImportAnswer | Inspection | UserPage | ResyncAnswers>;

export function wireAdmin(host: Host): AdminLambda {
  const settings = readSettings('admin', host.env);
  const platform = wirePlatform(host, settings);
  const table = new Table(platform.dynamodb, settings.GRANTS_TABLE, platform.clock);
  const parts = { ...platform, ...wireDeviceStorage(platform, settings) };
  const deviceImporter = new DeviceImporter({
    ...parts,
    defaults: settings.DEVICE_DEFAULTS,
    shadows: wireShadows(parts, settings.DEVICE_CLOUD),
  });
  const importer = new Importer({
    ...parts,
    ...wireTokens(platform, settings),
    maxGrants: settings.MAX_GRANTS,
  });
  const inspector = new Inspector({ ...parts, deploymentName: settings.DEPLOYMENT_NAME });
  return async (event) => {
    const request = parseInput(adminRequestSchema, event);
    if (request.action === 'census') return censusPage(table, request.after);
    if (request.action === 'linked-users') return linkedUsersPage(table, request.after);
    if (request.action === 'resync') {
      const asked = request.userIds.map((userId) => requestResync(parts, userId, platform.clock.now()));
      return { resyncs: await Promise.all(asked) };
    }
    if (request.action === 'inspect') return inspector.inspect(request);
    return request.action === 'import' ? importer.import(request) : deviceImporter.import(request);
  };
}
