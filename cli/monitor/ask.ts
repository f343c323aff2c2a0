import type { LinkRequest, MonitorStatus } from '../../lambda/monitor/contract.ts';
import { isObject } from '../../protocol/json.ts';
import { deployedRoute } from '../admin/deployed.ts';
import type { TargetOptions } from '../admin/target.ts';
import { UsageError } from '../usage-error.ts';

/** Invokes the link monitor's function with the operator's own credentials. */
export async function askMonitor(
  options: TargetOptions,
  request: LinkRequest | { readonly action: 'status' },
): Promise<MonitorStatus> {
  const route = await deployedRoute(options, 'LinkMonitorFunctionName');
  const answer = await route.send(request).finally(() => route.close());
  if (isObject(answer) && Array.isArray(answer.accounts)) return answer as unknown as MonitorStatus;
  throw new UsageError(`${route.name} does not answer as the link monitor does`);
}
