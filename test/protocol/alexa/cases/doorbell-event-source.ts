import { discovers, type InterfaceCases, rejects } from '../support/case.ts';

const name = 'DoorbellPress';

export const cases: InterfaceCases = {
  capabilities: ['DoorbellEventSource'],
  discovery: [
    discovers('its name alone', 'DoorbellEventSource', { proactivelyReported: true, properties: undefined }),
    rejects(
      'a version in words',
      { interface: 'DoorbellEventSource', version: 'three' },
      /version: must be a version/,
    ),
  ],
  events: [
    {
      title: 'rings, in whole seconds',
      posted: { name },
      sent: {
        header: { payloadVersion: '3' },
        payload: {
          cause: { type: 'PHYSICAL_INTERACTION' },
          timestamp: /T\d\d:\d\d:\d\dZ$/,
        },
      },
    },
    {
      title: 'refuses an unknown cause',
      posted: { name, payload: { cause: 'WIND' } },
      refused: /payload\.cause\.type: must be one of/,
    },
    { title: 'refuses an unknown event', posted: { name: 'Ring' }, refused: /which has DoorbellPress/ },
    {
      title: 'is refused for a lamp',
      posted: { name },
      capabilities: ['PowerController'],
      refused: /which has none/,
    },
  ],
};
