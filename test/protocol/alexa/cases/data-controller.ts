import { carriesOut, discovers, fails, type InterfaceCases, rejects } from '../support/case.ts';

const instance = 'Camera.SmartVisionData';
const history = (...supportedAccess) => ({
  interface: 'DataController',
  instance,
  configuration: {
    targetCapability: { name: 'Alexa.SmartVision.ObjectDetectionSensor', version: '1.0' },
    dataRetrievalSchema: { type: 'JSON', schema: 'SmartVisionData' },
    supportedAccess,
  },
});
const header = { instance, payloadVersion: '1.0' };
const byId = { queryType: 'QUERY_BY_IDENTIFIER', query: { ids: ['e1'] } };
const page = {
  data: [{ eventIdentifier: 'e1', imageNetClass: 'person' }],
  paginationContext: { nextToken: 'e2' },
};

export const cases: InterfaceCases = {
  capabilities: [history('BY_IDENTIFIER')],
  instance,
  discovery: [
    discovers('a history', history('BY_IDENTIFIER', 'BY_TIMESTAMP_RANGE'), { version: '1.0', instance }),
    rejects('a misspelt kind of access', history('BY_IDENTIFER'), /mean BY_IDENTIFIER/),
  ],
  directives: [
    carriesOut('answers with a page', 'ReportData', { queryType: 'QUERY_ALL', maxResults: 1 }, undefined, {
      maker: { payload: page },
      answer: { name: 'DataReport', header, payload: { dataSchema: 'SmartVisionData', ...page } },
    }),
    fails('needs the data', 'ReportData', byId, 'INTERNAL_ERROR', { maker: {} }),
    carriesOut('repeats the query', 'DeleteData', byId, undefined, {
      answer: { name: 'DataDeleted', header, payload: byId },
    }),
    fails('needs a kind of query', 'DeleteData', {}, 'INVALID_DIRECTIVE'),
  ],
  events: [
    {
      title: 'tells of a deletion',
      posted: { name: 'DataDeleted', payload: byId },
      sent: { header, payload: byId },
    },
    { title: 'needs a kind of query', posted: { name: 'DataDeleted' }, refused: /queryType: is required/ },
  ],
};
