import { describe, expect, test } from '@jest/globals';
import { pass } from '../../../support/passing-time.ts';
import { LAMP, nameOf } from '../../../support/system.ts';
import { coldStartSuite } from './cold-start.suite.ts';
import { commandsSuite } from './commands.suite.ts';
import { reportsSuite } from './reports.suite.ts';
import { home, useShadows } from './support.ts';

describe('with presence off and a prefix, on the engines', () => {
  const rig = useShadows({ presence: false, thingPrefix: 'thing-' }, { engines: true });
  coldStartSuite(rig);

  test('a sleepy device stays reachable, and takes a command', async () => {
    const { user, thing, id } = await home(rig);
    thing.connection.disconnect();
    await pass(rig, 6000, { step: 3000 });
    expect((await user.stored(id)).connectivity).toBe('OK');
    thing.connect();
    expect(nameOf(await user.say(id, 'PowerController.TurnOn'))).toBe('Response');
    expect(thing.desired).toBeUndefined();
  });

  test('another thing reaches no Lambda, and cannot be put', async () => {
    rig.system.aws.iot.shadows.update({ thing: 'truck-1' }, { state: { reported: { speed: 80 } } });
    await rig.system.topicRules.idle();
    expect(rig.awsCalls).toEqual([]);
    expect((await rig.stranger().put('truck-1', LAMP)).body.detail).toContain('thingPrefix');
  });
});

describe('a deployment with shadows', () => {
  const rig = useShadows();
  commandsSuite(rig);
  reportsSuite(rig);
});
