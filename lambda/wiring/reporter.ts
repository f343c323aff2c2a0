import type { SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { SECOND } from '../../protocol/durations.ts';
import { AccessTokens } from '../grants/access-tokens.ts';
import { GrantEnder } from '../grants/grant-ender.ts';
import { Refresher } from '../grants/refresher.ts';
import { Suspensions } from '../grants/suspensions.ts';
import { QUEUE_SHAPE, type SWEEP_EVENT } from '../outbox/queue-shape.ts';
import { Sweep } from '../outbox/sweep.ts';
import { CircuitBreaker } from '../platform/circuit-breaker.ts';
import { BatchConsumer } from '../reporting/batch-consumer.ts';
import { Gateway } from '../reporting/gateway.ts';
import { messageRouter } from '../reporting/message-router.ts';
import { wireDeviceCloud } from './device-cloud.ts';
import { wireDeviceStorage } from './device-storage.ts';
import type { Host } from './host.ts';
import { wirePlatform } from './platform.ts';
import { readSettings } from './settings.ts';
import { wireShadows } from './shadows.ts';
import { wireTokens } from './tokens.ts';
import { verifiable } from './verifiable.ts';

export type ReporterLambda = (event: SQSEvent | typeof SWEEP_EVENT) => Promise<SQSBatchResponse>;

/** A refresh and a send that start at the last moment still end before Lambda's timeout. */
const TIME_TO_START_WORK = (QUEUE_SHAPE.reporterTimeout - 15) * SECOND;

export function wireReporter(host: Host): ReporterLambda {
  const settings = readSettings('reporter', host.env);
  const platform = wirePlatform(host, settings);
  const storage = {
    ...platform,
    ...wireDeviceStorage(platform, settings),
    breaker: new CircuitBreaker(platform.clock),
  };
  const tokens = { ...storage, ...wireTokens(platform, settings), ender: new GrantEnder(storage) };
  const refresher = new Refresher(tokens);
  const parts = {
    ...tokens,
    refresher,
    suspensions: new Suspensions(tokens),
    accessTokens: new AccessTokens({ ...tokens, refresher }),
  };
  const shadows = wireShadows(storage, settings.DEVICE_CLOUD);
  const handle = messageRouter({
    ...parts,
    shadows,
    gateway: new Gateway(platform.amazonHttp, settings.GATEWAY_URLS),
    cloud: wireDeviceCloud(platform, settings.DEVICE_CLOUD, shadows),
  });
  const consumer = new BatchConsumer({ ...parts, handle });
  const sweep = new Sweep(parts);

  const handler: ReporterLambda = async (event) => {
    const deadline = host.clock.now() + TIME_TO_START_WORK;
    if ('Records' in event) return consumer.consume(event.Records, deadline);
    await sweep.run(deadline);
    return { batchItemFailures: [] };
  };
  return verifiable(handler, async () =>
    (await import('./verify-secrets.ts')).verifySecrets(platform, settings),
  );
}
