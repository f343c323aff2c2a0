import type { DeviceCloudSettings } from '../lambda/wiring/settings.ts';
import { InvalidInput } from '../protocol/invalid-input.ts';
import { parseShadowSettings } from '../protocol/maker/shadow/settings.ts';

/** The construct's `deviceCloud`, in which `kind` and `endpoint` make no difference. */
type Props = Readonly<Record<string, unknown>>;

/** The Lambdas are told to use the local endpoint, so nothing looks this name up. */
const endpoint = 'iot.localhost';

function prefixIn({ topicPrefix = 'alexa' }: Props): string {
  if (typeof topicPrefix === 'string' && /^[\w-]{1,32}$/.test(topicPrefix)) return topicPrefix;
  throw InvalidInput.at('topicPrefix', 'must be 1 to 32 letters, digits, hyphens and underscores');
}

/** @throws InvalidInput */
export function localIot(props: Props): DeviceCloudSettings {
  return { kind: 'iot', endpoint, topicPrefix: prefixIn(props) };
}

/** @throws InvalidInput */
export function localShadows(props: Props): DeviceCloudSettings {
  const { kind: _kind, endpoint: _endpoint, topicPrefix: _prefix, ...settings } = props;
  return {
    kind: 'shadow',
    endpoint,
    topicPrefix: prefixIn(props),
    ...parseShadowSettings(settings),
  };
}
