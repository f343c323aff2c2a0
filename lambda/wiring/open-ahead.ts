import type { DirectiveHandler } from '../directives/request.ts';
import type { Platform } from './platform.ts';
import type { DeviceCloudSettings } from './settings.ts';

// A new connection costs two round trips before its first request. Opened side by side while the token is checked,
// all of a directive's connections cost that once.

/** The device and the grants are read at the same time. */
const TABLE_CONNECTIONS = 2;

export function openingTables({ aws }: Platform, handler: DirectiveHandler): DirectiveHandler {
  return opening(handler, () => aws.openAhead?.('dynamodb', { connections: TABLE_CONNECTIONS }));
}

export function openingForCommand(
  { aws, openAhead }: Platform,
  cloud: DeviceCloudSettings,
  handler: DirectiveHandler,
): DirectiveHandler {
  return opening(handler, () => {
    if (cloud.kind === 'webhook') openAhead?.(cloud.url);
    else if ('endpoint' in cloud) aws.openAhead?.('iot', { host: cloud.endpoint });
    aws.openAhead?.('sqs');
  });
}

function opening(handler: DirectiveHandler, open: () => void): DirectiveHandler {
  return {
    canHandle: (request) => handler.canHandle(request),
    handle(request) {
      // The token's check goes first: everything else waits for it.
      const answer = handler.handle(request);
      open();
      return answer;
    },
  };
}
