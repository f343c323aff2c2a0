import { ACCESS } from '../../lib/lambdas/access.ts';
import { SECRET_IDS } from '../../simulator/local-settings.ts';

/** The AWS calls that a Lambda's role would refuse. test/lib holds the roles to the same table. */
export function deniedCalls(awsCalls, settings) {
  const denied = awsCalls
    .filter(({ caller }) => Object.hasOwn(ACCESS, caller))
    .map((call) => [call.caller, resourceOf(call, settings), `${call.service}:${call.action}`])
    .filter(([lambda, resource, action]) => !ACCESS[lambda][resource]?.includes(action))
    .map(
      ([lambda, resource, action]) =>
        `The ${lambda} Lambda may not call ${action} on ${resource}. If it should, allow that in ` +
        'lib/lambdas/access.ts, and make the call in test/lib/support/tour.ts.',
    );
  return [...new Set(denied)];
}

function resourceOf({ caller, service, action, resource, input }, settings) {
  if (caller === 'monitor' && resource === settings.GRANTS_TABLE && input.Key?.pk.S === 'monitor')
    return 'testLinks';
  if (caller === 'monitor' && resource === settings.HOME_ALIAS) return 'endpoints';
  if (action.endsWith('ThingShadow')) return 'shadows';
  if (service === 'iot')
    return { commands: 'commandTopics', notices: 'noticeTopics' }[resource.split('/').at(-1)];
  const known = new Map([
    ...Object.entries(SECRET_IDS).map(([name, id]) => [id, `${name}Secret`]),
    [settings.DEVICES_TABLE, 'devicesTable'],
    [settings.GRANTS_TABLE, 'grantsTable'],
    [settings.HOME_ALIAS, 'homeAlias'],
    [settings.QUEUE_URL, 'queue'],
    [settings.LWA_SECRET, 'lwaSecret'],
    [settings.KEY_RING_SECRET, 'keyRingSecret'],
    [settings.DEVICE_CLOUD.functionArn, 'makerFunction'],
    [settings.DEVICE_CLOUD.secretId, 'webhookSecret'],
  ]).get(resource);
  if (known || service !== 'secretsmanager') return known ?? resource;
  // Tests name these two as they like, and change them as they go.
  return caller === 'ingest' ? 'apiKeySecret' : 'identitySecrets';
}
