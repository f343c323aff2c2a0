import { answer, paths, SHARED_RESPONSES, taking } from './openapi-paths.ts';
import { componentSchemas, type SchemaName } from './openapi-schemas.ts';

const SIGNATURE_HEADERS = {
  'webhook-id': 'The id of the message.',
  'webhook-timestamp': 'Epoch seconds. Refuse one that is over five minutes from now.',
  'webhook-signature': '`v1,` and the base64 HMAC-SHA256 of `<id>.<timestamp>.<body>`.',
};

function webhook(operationId: string, summary: string, body: SchemaName, responses: object): object {
  const parameters = Object.keys(SIGNATURE_HEADERS).map((name) => ({
    $ref: `#/components/parameters/${name}`,
  }));
  return { post: { operationId, summary, security: [], parameters, requestBody: taking(body), responses } };
}

/** The content of openapi.json. */
export function openApiDocument(): object {
  return {
    openapi: '3.1.0',
    info: {
      title: 'cdk-alexa-smart-home',
      version: '1',
      description:
        "`paths` is the state API, which a maker's backend calls. Ids in paths are percent-encoded, and a request " +
        'that got no answer, 429 or a 5xx may be sent again. `webhooks` are the messages that the backend gets, all ' +
        'at one address and signed as Standard Webhooks specifies. Answer a `type` that you do not know with 204.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [
      {
        url: 'https://{apiId}.execute-api.{region}.amazonaws.com/live',
        description: "A deployment: the stack's StateApiUrl output.",
        variables: { apiId: { default: 'example' }, region: { default: 'us-east-1' } },
      },
      { url: 'http://localhost:4300', description: 'The local runner, which asks for no credentials.' },
    ],
    security: [{ sigv4: [] }, { apiKey: [] }, { bearer: [] }],
    paths: paths(),
    webhooks: {
      command: webhook('onCommand', 'Carry out a command. It is never sent again.', 'Command', {
        200: answer('Done, unless it has an `error`.', 'Outcome'),
        202: answer('The outcome follows through the state API. The body is optional.', 'Acceptance'),
        204: answer('Done.'),
        default: answer('Alexa gets the `error`, or without one `INTERNAL_ERROR`.', 'Outcome'),
      }),
      notice: webhook('onNotice', 'A user has linked or unlinked Alexa.', 'Notice', {
        '2XX': answer('Taken.'),
        429: answer('It will be sent again.'),
        '5XX': answer('It will be sent again.'),
      }),
      discover: webhook('onDiscover', "List all of a user's devices.", 'Discover', {
        200: answer('Good devices are stored. A bad one is left out and logged.', 'Discovery'),
        default: answer('Alexa gets the stored devices, and none is removed.'),
      }),
    },
    components: {
      schemas: componentSchemas(),
      responses: SHARED_RESPONSES,
      parameters: Object.fromEntries(
        Object.entries(SIGNATURE_HEADERS).map(([name, description]) => [
          name,
          { name, in: 'header', required: true, description, schema: { type: 'string' } },
        ]),
      ),
      securitySchemes: {
        sigv4: {
          type: 'apiKey',
          in: 'header',
          name: 'Authorization',
          description: 'The default: AWS Signature Version 4, for the service `execute-api`.',
          'x-amazon-apigateway-authtype': 'awsSigv4',
        },
        apiKey: {
          type: 'apiKey',
          in: 'header',
          name: 'x-api-key',
          description: 'For a deployment with an API key.',
        },
        bearer: { type: 'http', scheme: 'bearer', description: 'The same key, as a bearer token.' },
      },
    },
  };
}
