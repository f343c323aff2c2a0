import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import type { IotMessage } from '../../protocol/maker/iot-rules.ts';
import { Gatekeeper } from '../state-api/gatekeeper.ts';
import { HttpApi } from '../state-api/http-api.ts';
import { wireAppLinks } from './app-links.ts';
import { wireDeviceStorage } from './device-storage.ts';
import type { Host } from './host.ts';
import { wirePlatform } from './platform.ts';
import { readSettings } from './settings.ts';
import { wireShadows } from './shadows.ts';
import { verifiable } from './verifiable.ts';

/** A topic rule invokes it asynchronously, so nobody reads that answer. */
export type IngestLambda = (event: APIGatewayProxyEvent | IotMessage) => Promise<APIGatewayProxyResult>;

export function wireIngest(host: Host): IngestLambda {
  const settings = readSettings('ingest', host.env);
  const platform = wirePlatform(host, settings);
  const storage = wireDeviceStorage(platform, settings);
  const services = {
    ...platform,
    ...storage,
    receipts: storage.table,
    defaults: settings.DEVICE_DEFAULTS,
    shadows: wireShadows({ ...platform, ...storage }, settings.DEVICE_CLOUD),
    appLinks: settings.APP_LINKING && wireAppLinks(platform, storage.table, settings.APP_LINKING),
  };
  const api = new HttpApi({
    ...platform,
    services,
    gatekeeper: new Gatekeeper(settings.API_AUTH, platform.secrets),
  });
  const handler: IngestLambda = async (event) => {
    if (typeof event !== 'object' || event === null) return { statusCode: 400, body: '' };
    // The queue's handshakes go on while the table is read.
    platform.aws.openAhead?.('sqs');
    // No caller of the API can add a member to API Gateway's event.
    if (!('iotTopic' in event)) return api.answer(event);
    const { takeIotMessage } = await import('../state-api/iot-messages.ts');
    await takeIotMessage(services, platform.clock, event);
    return { statusCode: 204, body: '' };
  };
  return verifiable(handler, async () =>
    (await import('./verify-secrets.ts')).verifySecrets(platform, settings),
  );
}
