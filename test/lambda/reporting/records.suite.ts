import { randomUUID } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { DAY, HOUR, MINUTE } from '../../../protocol/durations.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { called } from '../../protocol/alexa/support/case.ts';
import { keepAnswering } from '../../support/faults.ts';
import { deleteExpiredItems } from '../../support/items.ts';
import { pass } from '../../support/passing-time.ts';
import { nameOf } from '../../support/system.ts';
import { deviceWith, linked, ownerOf, refuse } from './support/homes.ts';
import { DISABLED, gateway, relink, rig } from './support/system.ts';

const RECORDS = {
  MeasurementsReport: {
    capability: {
      interface: 'DeviceUsage.Meter',
      configurations: {
        energySources: {
          electricity: { unit: 'MILLIWATT_HOUR', measuringMethod: 'MEASURED', defaultResolution: 3600 },
        },
      },
    },
    payload: {
      electricityIntervals: [{ usage: 1500, start: '2026-01-31T08:00:00Z', end: '2026-01-31T09:00:00Z' }],
    },
  },
  InventoryConsumed: {
    capability: {
      interface: 'InventoryUsageSensor',
      instance: 'Soap',
      capabilityResources: called('soap'),
      configuration: { measurement: { '@type': 'Count' } },
    },
    payload: { usage: 1 },
  },
  DataDeleted: {
    capability: {
      interface: 'DataController',
      instance: 'Camera.SmartVisionData',
      configuration: {
        targetCapability: { name: 'Alexa.SmartVision.ObjectDetectionSensor', version: '1.0' },
        dataRetrievalSchema: { type: 'JSON', schema: 'SmartVisionData' },
        supportedAccess: ['BY_IDENTIFIER'],
      },
    },
    payload: { queryType: 'QUERY_BY_IDENTIFIER', query: { ids: ['e1'] } },
  },
};

export function records() {
  describe.each(Object.entries(RECORDS))('%s', (name, { capability, payload }) => {
    const owner = () => ownerOf({ appliance: deviceWith([capability]) });

    async function post(customer, more = {}) {
      const answer = await rig.api('POST', customer.path('appliance', '/events'), { name, payload, ...more });
      expect(answer).toMatchObject({ status: 202 });
    }

    test('is sent when it is posted 10 minutes after its time', async () => {
      const customer = await owner();
      await post(customer, { time: new Date(rig.clock.now() - 10 * MINUTE).toISOString() });
      await rig.settle();
      expect((await customer.reports()).map(nameOf)).toEqual([name]);
    });

    test('waits for a suspended grant, and reaches the link that replaces it', async () => {
      const customer = await owner();
      refuse(customer, DISABLED);
      await post(customer);
      await pass(rig, MINUTE, { step: MINUTE });
      rig.mend();
      await relink(customer);
      await pass(rig, 10 * MINUTE, { step: 2 * MINUTE });
      expect((await customer.reports()).map(nameOf).filter((each) => each === name)).toEqual([name]);
    });

    test('waits out an outage of an hour, and so does the next one', async () => {
      const customer = await owner();
      keepAnswering(gateway(), { status: 503 });
      await post(customer);
      await post(customer);
      await pass(rig, HOUR, { step: 10 * MINUTE });
      rig.mend();
      await pass(rig, HOUR, { step: MINUTE });
      expect((await customer.reports()).map(nameOf)).toEqual([name, name]);
    });
  });

  describe('a record whose message comes late', () => {
    const name = 'MeasurementsReport';
    const { capability, payload } = RECORDS[name];
    const meter = deviceWith([capability]);
    const post = (customer) => rig.api('POST', customer.path('meter', '/events'), { id: 'a', name, payload });
    const recordsOf = async (customer) =>
      (await customer.reports()).filter((each) => nameOf(each) === name).length;

    /** Takes the record's message out of the queue. Gives a function that delivers a copy, and counts what Alexa gets. */
    async function postAndWithhold(customer) {
      const { queue } = rig.system.aws;
      await post(customer);
      const [message] = queue.messages;
      await queue.purge();
      return async (receiver) => {
        const copy = { ...message, QueueUrl: queue.url, MessageDeduplicationId: randomUUID() };
        await queue.call('SendMessage', copy);
        return recordsOf(receiver);
      };
    }

    test('does not reach a user who has been erased and has come back', async () => {
      const customer = await ownerOf({ meter });
      const deliver = await postAndWithhold(customer);
      await rig.api('DELETE', userPath(customer.userId));
      await pass(rig, 10 * MINUTE, { step: MINUTE });
      const returned = await (await linked(customer.userId)).owns('meter', meter);
      expect(await deliver(returned)).toBe(0);
    });

    test('reaches a user who came back and posted it just after their deletion', async () => {
      const customer = await ownerOf({ meter });
      await rig.api('DELETE', userPath(customer.userId));
      rig.clock.advance(1);
      const returned = await linked(customer.userId);
      await returned.put('meter', meter);
      keepAnswering(gateway(), { status: 503 }, name);
      await post(returned);
      await pass(rig, 5 * MINUTE, { step: MINUTE });
      expect(rig.logs('User erased')).not.toEqual([]);
      rig.mend();
      await pass(rig, 10 * MINUTE, { step: MINUTE });
      expect(await recordsOf(returned)).toBe(1);
    });

    test.each([DAY - MINUTE, DAY + MINUTE])(
      'is sent once, and its id is known, after %i ms',
      async (wait) => {
        const customer = await ownerOf({ meter });
        const deliver = await postAndWithhold(customer);
        const counts = [];
        for (const time of [wait, 6 * HOUR]) {
          rig.clock.advance(time);
          await deleteExpiredItems(customer);
          counts.push(await deliver(customer));
        }
        expect(counts).toEqual([1, 0]);
        expect((await post(customer)).body.duplicate).toBe(true);
        expect(await recordsOf(customer)).toBe(0);
      },
    );
  });
}
