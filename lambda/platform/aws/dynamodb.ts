import { DynamoDBClient, GetItemCommand, UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient, GetCommand, UpdateCommand } from '@aws-sdk/lib-dynamodb';
import { marshall, unmarshall } from '@aws-sdk/util-dynamodb';
import { once } from '../../../protocol/alexa/capabilities/once.ts';
import type { ConnectAws } from './connect.ts';
import type { Documents } from './table.ts';

type DocumentCommand = Parameters<Documents['send']>[0];

/**
 * The document client refuses to cache its middleware, and so builds it anew for every call. The reads and writes of
 * single items, which every customer waits for, therefore take the plain client.
 */
export function documentClient(aws: ConnectAws): Documents {
  return aws('dynamodb', (config): Documents => {
    const plain = new DynamoDBClient(config);
    const documents = once(() =>
      DynamoDBDocumentClient.from(new DynamoDBClient({ ...config, cacheMiddleware: false })),
    );
    return {
      async send(command: DocumentCommand): Promise<object> {
        if (command instanceof GetCommand) {
          const { input } = command;
          const { Item } = await plain.send(new GetItemCommand({ ...input, Key: marshall(input.Key) }));
          return { Item: Item && unmarshall(Item) };
        }
        if (command instanceof UpdateCommand && !command.input.ReturnValues) {
          const { Key, ExpressionAttributeValues: values, ...input } = command.input;
          return plain.send(
            new UpdateItemCommand({
              ...input,
              Key: marshall(Key),
              ExpressionAttributeValues: values && marshall(values),
            }),
          );
        }
        return documents().send(command);
      },
    };
  });
}
