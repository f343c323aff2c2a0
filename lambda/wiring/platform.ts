import { LinkStore } from '../grants/link-store.ts';
import { type ConnectAws, connectWith } from '../platform/aws/connect.ts';
import { documentClient } from '../platform/aws/dynamodb.ts';
import { secretsManagerReader } from '../platform/aws/secrets-manager.ts';
import { type Documents, Table } from '../platform/aws/table.ts';
import type { HttpClient } from '../platform/http.ts';
import { Secrets } from '../platform/secrets.ts';
import { Telemetry } from '../platform/telemetry.ts';
import type { Host } from './host.ts';
import type { Settings } from './settings.ts';

/** What every Lambda has. */
export interface Platform extends Pick<Host, 'env' | 'clock' | 'http' | 'openAhead'> {
  readonly amazonHttp: HttpClient;
  readonly aws: ConnectAws;
  readonly dynamodb: Documents;
  readonly secrets: Secrets;
  readonly telemetry: Telemetry;
  readonly links: LinkStore;
}

export function wirePlatform(
  host: Host,
  settings: Pick<Settings<'admin'>, 'DEPLOYMENT_NAME' | 'HOME_REGION' | 'GRANTS_TABLE'>,
): Platform {
  const { env, clock, http, openAhead, amazonHttp = http, write } = host;
  const aws = host.aws ?? connectWith(settings.HOME_REGION, env, clock);
  const dynamodb = documentClient(aws);
  return {
    env,
    clock,
    http,
    openAhead,
    amazonHttp,
    aws,
    dynamodb,
    secrets: new Secrets(secretsManagerReader(aws), clock),
    telemetry: new Telemetry(settings.DEPLOYMENT_NAME, write),
    links: new LinkStore(new Table(dynamodb, settings.GRANTS_TABLE, clock), clock),
  };
}
