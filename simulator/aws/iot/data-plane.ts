/** AWS IoT's calls over HTTPS: https://docs.aws.amazon.com/iot/latest/apireference/API_Operations_AWS_IoT_Data_Plane.html */
import { json, type Reply, type Request } from '../../http/messages.ts';
import type { IotBroker } from './broker.ts';
import type { ShadowId, ShadowOperation } from './shadows.ts';

interface ShadowCall {
  readonly action: string;
  readonly operation: ShadowOperation;
}

const SHADOW_CALLS: Readonly<Record<string, ShadowCall>> = {
  GET: { action: 'GetThingShadow', operation: 'get' },
  POST: { action: 'UpdateThingShadow', operation: 'update' },
  DELETE: { action: 'DeleteThingShadow', operation: 'delete' },
};

const EXCEPTIONS: Readonly<Record<number, string>> = {
  400: 'InvalidRequestException',
  404: 'ResourceNotFoundException',
  409: 'ConflictException',
  413: 'RequestEntityTooLargeException',
  429: 'ThrottlingException',
};

const topicOf = ({ path }: Request): string => decodeURIComponent(path.replace(/^\/topics\//, ''));

function shadowCallOf({ method, path, query }: Request): (ShadowCall & { id: ShadowId }) | undefined {
  const thing = /^\/things\/([^/]+)\/shadow$/.exec(path)?.[1];
  const call = SHADOW_CALLS[method];
  if (thing === undefined || !call) return undefined;
  const id: ShadowId = { thing: decodeURIComponent(thing), name: query.get('name') ?? undefined };
  return { ...call, id };
}

/** The action as IAM names it, and the topic, `thing` or `thing/shadow`. */
export function iotCallOf(request: Request): { action: string; resource: string } {
  const call = shadowCallOf(request);
  if (!call) return { action: 'Publish', resource: topicOf(request) };
  const { thing, name } = call.id;
  return { action: call.action, resource: name ? `${thing}/${name}` : thing };
}

export function answerIotCall(broker: IotBroker, request: Request): Reply {
  const { query, body: payload } = request;
  const call = shadowCallOf(request);
  if (call) {
    const { status, body } = broker.shadows.request(call.operation, call.id, payload.toString(), 'https');
    return status === 200 ? json(200, body) : refusal(status, body.message);
  }
  const options = { qos: Number(query.get('qos')), retain: query.get('retain') === 'true' };
  const fault = broker.publish({ topic: topicOf(request), ...options, payload });
  return fault ? refusal(400, fault) : json(200, { message: 'OK' });
}

function refusal(status: number, message: unknown): Reply {
  const reply = json(status, { message });
  return { ...reply, headers: { ...reply.headers, 'x-amzn-errortype': String(EXCEPTIONS[status]) } };
}
