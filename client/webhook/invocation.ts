import type { Device } from '../types.ts';
import type { DeviceCloudHandlers } from './options.ts';
import { dispatch } from './receiver.ts';

/**
 * The handler of the function in `deviceCloud: { kind: 'lambda' }`. IAM guards that function, so it needs no secret.
 * An error fails the invocation, and Lambda logs it.
 *
 * @throws TypeError if `onCommand` is missing.
 */
export function lambdaDeviceCloud<D extends Device = Device>(
  handlers: DeviceCloudHandlers<D>,
): (message: unknown) => Promise<unknown> {
  if (typeof handlers.onCommand !== 'function') throw new TypeError('onCommand must be a function');
  return async (message) => {
    try {
      const { statusCode, body } = await dispatch(handlers as unknown as DeviceCloudHandlers, message);
      if (statusCode >= 400) throw new Error((JSON.parse(body) as { detail: string }).detail);
      if (body) return JSON.parse(body);
      return statusCode === 202 ? 'accepted' : undefined;
    } catch (error) {
      handlers.onError?.(error);
      throw error;
    }
  };
}
