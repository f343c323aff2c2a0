import * as z from 'zod/mini';
import type { JsonObject } from '../../json.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { listOf, text, textUpTo, wholeNumber } from '../capabilities/values.ts';

const MAX_TOKEN_LENGTH = 4096;

/**
 * A camera's history of detections. The maker keeps it, so every query goes to the webhook.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-datacontroller.html
 */
export const dataController = defineInterface({
  namespace: 'Alexa.DataController',
  versions: ['1.0'],
  hasInstances: true,
  discovery: () => ({
    configuration: z.looseObject({
      targetCapability: z.looseObject({ name: text(), version: text() }),
      dataRetrievalSchema: z.looseObject({ type: text(), schema: text() }),
      supportedAccess: listOf(oneOfOrNewer(['BY_IDENTIFIER', 'BY_TIMESTAMP_RANGE'])),
    }),
  }),
  directives: () => {
    const bound = z.optional(z.string());
    const query = {
      queryType: text(),
      query: z.optional(z.object({ ids: z.optional(z.array(z.string())), fromTime: bound, toTime: bound })),
    };
    return {
      ReportData: { ...query, maxResults: z.optional(wholeNumber()), nextToken: z.optional(z.string()) },
      DeleteData: query,
    };
  },
  answers: {
    ReportData: ({ read }) => {
      const payload = read({
        dataSchema: z._default(z.unknown(), 'SmartVisionData'),
        data: z.array(z.looseObject({})),
        paginationContext: z.optional(z.object({ nextToken: textUpTo(MAX_TOKEN_LENGTH) })),
      });
      return { name: 'DataReport', payload: payload as JsonObject };
    },
    DeleteData: ({ asked: { queryType, query } }) => ({
      name: 'DataDeleted',
      payload: { queryType, ...(query && { query }) },
    }),
  },
  events: {
    // For a deletion that was made elsewhere, such as in the maker's app.
    DataDeleted: ({ read }) =>
      read({ queryType: text(), query: z.optional(z.looseObject({})) }) as JsonObject,
  },
});
