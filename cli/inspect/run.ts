import type { InspectRequest } from '../../lambda/operator/contract.ts';
import { faultInId } from '../../protocol/maker/ids.ts';
import { Admin } from '../admin/admin.ts';
import type { TargetOptions } from '../admin/target.ts';
import { jsonText } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';
import { UsageError } from '../usage-error.ts';
import { formatInspection } from './format.ts';

export interface InspectOptions extends TargetOptions {
  readonly json?: boolean;
}

export async function inspect(
  request: Omit<InspectRequest, 'action'>,
  options: InspectOptions,
  { stdout }: ProcessContext,
): Promise<void> {
  for (const [name, id] of Object.entries({ user: request.userId, device: request.deviceId })) {
    const fault = id === undefined ? undefined : faultInId(id);
    if (fault) throw new UsageError(`the ${name}'s id ${fault}`);
  }
  const inspection = await Admin.use(options, (admin) => admin.inspect(request));
  stdout.write(options.json ? jsonText(inspection) : formatInspection(inspection, request.deviceId));
}
