import { DEMO_USER } from '../story.ts';
import type { Context } from './context.ts';
import { cardsOf } from './home/cards.ts';
import { devicesSeenBy, householdOf } from './household.ts';
import { accountOf } from './links.ts';
import type { Focus, View } from './protocol.ts';
import { setupOf } from './setup.ts';
import type { Subject } from './timeline/summary.ts';

export async function viewOf(context: Context, focus: Focus): Promise<View> {
  const { system, mirror, backlog, faults, linkHistory, timeline } = context;
  const { accounts } = system.alexa;
  await mirror.catchUp();
  const [firstUser = DEMO_USER] = mirror.users.has(DEMO_USER) ? [] : mirror.users.keys();
  const userId = focus.userId ?? firstUser;
  const user = mirror.users.get(userId);

  const grants = user?.grants ?? [];
  const links = grants.map((grant) => ({ grant, account: accountOf(grant, accounts) }));
  const usable = links.filter(({ account }) => account?.skill === 'enabled');
  const shown = usable.find(({ grant }) => grant.id === focus.linkId) ?? usable[0];
  const cards = cardsOf(devicesSeenBy(mirror, userId), shown?.account?.view);

  const nameOf = ({ userId: owner = userId, deviceId }: Subject): string | undefined => {
    if (deviceId === undefined) return owner === userId ? undefined : owner;
    const name = mirror.users.get(owner)?.devices.get(deviceId)?.device.endpoint.friendlyName ?? deviceId;
    return owner === userId ? name : `${name} (${owner})`;
  };
  return {
    parts: {
      setup: setupOf(system.options),
      users: [...new Set([userId, ...mirror.users.keys()])].sort(),
      home: {
        userId,
        links: linkHistory.linksOf(userId, grants, accounts),
        household: householdOf(mirror, userId),
        linkId: shown?.grant.id,
      },
      figures: {
        agreeing: cards.filter(({ syncStatus }) => syncStatus === 'agrees').length,
        compared: shown ? cards.length : 0,
        reportMs: timeline.reportMs,
        ...backlog.figures(mirror),
        unlinkedByError: [...accounts].filter(({ skill }) => skill === 'unlinked').length,
      },
      faults: faults.all,
    },
    cards,
    causes: timeline.causes(nameOf),
  };
}
