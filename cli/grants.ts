import type { Command } from 'commander';
import { withAdminOptions } from './admin/target.ts';
import type { ImportOptions, ListOptions } from './grants/options.ts';
import { type ProcessContext, thisProcess } from './process-context.ts';

const LIST_HELP = `
On a deployed stack this needs AWS credentials that may invoke the admin function, and nothing more.

Examples:
  alexa-smart-home grants                               the stack in cdk-outputs.json
  alexa-smart-home grants --csv > backfill.csv
  alexa-smart-home grants --function Acme-admin --aws-region eu-west-1
  alexa-smart-home grants --url http://127.0.0.1:4300   the local runner`;

const IMPORT_HELP = `
A file has a user id and a refresh token on each line, and a region unless --region gives it:
  user_id,refresh_token,region
  user-7,Atzr|IwEBI…,EU
or
  {"userId": "user-7", "refreshToken": "Atzr|IwEBI…", "region": "EU"}

Stop the earlier backend first: an import refreshes each token, and Amazon may retire the old one.
It is safe to run again. It exits 1 if a line is invalid, revoked, failed or found no room.

Examples:
  alexa-smart-home grants import tokens.csv --region NA --dry-run
  alexa-smart-home grants import tokens.jsonl --user-column customer.id --csv > verdicts.csv`;

export function addGrantsCommand(program: Command, context: ProcessContext = thisProcess): void {
  const grants = program
    .command('grants')
    .description('count the grants, and list the users who send directives and get no events')
    .option('--all', 'also list users who have sent no directive since their grant stopped working');
  withAdminOptions(grants)
    .addHelpText('after', LIST_HELP)
    .action(async (options: ListOptions) => {
      const { listGrants } = await import('./grants/list.ts');
      await listGrants(options, context);
    });

  grants
    .command('import')
    .description('take over the refresh tokens of an earlier backend')
    .argument('<file>', 'CSV, JSON Lines or JSON; - is standard input')
    .option('--region <region>', 'NA, EU or FE, for lines that name none')
    .option('--dry-run', 'check the file against what is stored; change nothing, and ask Amazon nothing')
    .option('--alongside', 'import even for users who have linked to this backend since')
    .option('--user-column <name>', 'the column or member with your user id')
    .option('--token-column <name>', 'the one with the refresh token')
    .option('--region-column <name>', 'the one with the region')
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8 or UTF-16)')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', IMPORT_HELP)
    .action(async (file: string, _options: unknown, command: Command) => {
      const { importGrants } = await import('./grants/import.ts');
      await importGrants(file, command.optsWithGlobals<ImportOptions>(), context);
    });
}
