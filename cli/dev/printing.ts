import type { LambdaName } from '../../lambda/wiring/settings.ts';
import { devicePath, userPath } from '../../simulator/home/backend.ts';
import { DEMO_LAMP, DEMO_USER } from '../../simulator/story.ts';
import type { SystemOptions } from '../../simulator/system.ts';

/** Warnings and errors only, without the members that every line has. */
export function printWarnings(lambda: LambdaName, line: string): void {
  const {
    level,
    message,
    timestamp: _time,
    service: _name,
    sampling_rate: _rate,
    ...fields
  } = JSON.parse(line) as Record<string, unknown>;
  if (level === 'WARN' || level === 'ERROR')
    console.error(`${level} ${lambda}: ${message} ${JSON.stringify(fields)}`);
}

/** curl commands that the user can paste unchanged, in this order. */
export function thingsToTry(
  url: string,
  { identity, lwaUrl }: SystemOptions,
  hasDemoDevices: boolean,
): string[] {
  const lamp = url + devicePath(DEMO_USER, DEMO_LAMP);
  const post = (address: string, body: object, method = ''): string =>
    `curl ${method}${address} -d '${JSON.stringify(body)}'`;
  const turnOn = {
    header: {
      namespace: 'Alexa.PowerController',
      name: 'TurnOn',
      payloadVersion: '3',
      correlationToken: 'c1',
    },
    endpoint: { endpointId: DEMO_LAMP, scope: { token: `sim:${DEMO_USER}` } },
  };
  const device = {
    friendlyName: 'Desk lamp',
    displayCategories: ['LIGHT'],
    capabilities: ['PowerController'],
  };
  return [
    ...(hasDemoDevices ? [] : [post(lamp, device, '-X PUT ')]),
    ...(hasDemoDevices || identity || lwaUrl ? [] : [post(`${url}/simulator/links`, { userId: DEMO_USER })]),
    post(`${lamp}/state`, { state: hasDemoDevices ? { brightness: 80 } : { powerState: 'OFF' } }),
    ...(identity ? [] : [post(`${url}/alexa`, { directive: turnOn })]),
    `curl ${url}${userPath(DEMO_USER)}`,
  ];
}
