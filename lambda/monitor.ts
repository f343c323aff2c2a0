import { brieflyKeptConnections } from './account-linking/exchange.ts';
import { systemClock } from './platform/clock.ts';
import { lambdaHost } from './wiring/host.ts';
import { type MonitorLambda, wireMonitor } from './wiring/monitor.ts';

export const handler: MonitorLambda = wireMonitor({
  ...lambdaHost(),
  http: brieflyKeptConnections(systemClock),
});
