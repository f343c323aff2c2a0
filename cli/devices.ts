import type { Command } from 'commander';
import { withAdminOptions } from './admin/target.ts';
import type { DeviceImportOptions } from './devices/import.ts';
import { type ProcessContext, thisProcess } from './process-context.ts';

const HELP = `
A file is JSON Lines or a JSON array. Each entry is a device as the state API takes it, with its user:
  {"userId": "user-7", "deviceId": "lamp-1", "friendlyName": "Lamp", "displayCategories": ["LIGHT"], "capabilities": ["PowerController"]}
or a user with the endpoints of an earlier skill's discovery:
  {"userId": "user-7", "endpoints": [{"endpointId": "lamp-1", …}]}

It is safe to stop, and to run again. It exits 1 if a device is invalid, failed or found no room.

Examples:
  alexa-smart-home devices import devices.jsonl --dry-run
  alexa-smart-home devices import devices.jsonl.gz --as-of 2026-01-31T08:00:00Z --csv > verdicts.csv`;

export function addDevicesCommand(program: Command, context: ProcessContext = thisProcess): void {
  const command = program
    .command('devices')
    .description('bring devices over from an earlier backend')
    .command('import')
    .description('store the devices of a file, and leave alone those that have changed here')
    .argument('<file>', 'JSON Lines or JSON; - is standard input')
    .option('--dry-run', 'check the file against what is stored, and change nothing')
    .option('--as-of <time>', 'when the export began: it replaces what was put or deleted here before then')
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8 or UTF-16)');
  withAdminOptions(command)
    .addHelpText('after', HELP)
    .action(async (file: string, options: DeviceImportOptions) => {
      const { importDevices } = await import('./devices/import.ts');
      await importDevices(file, options, context);
    });
}
