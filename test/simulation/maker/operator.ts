import type { Account, Link } from '../amazon/accounts.ts';
import { SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import type { PhysicalDevice } from './physical.ts';

/** The maker's operator, who brings devices and tokens over from an earlier backend. */
export class Operator {
  #world: World;

  constructor(world: World) {
    this.#world = world;
  }

  /** Resolves to whether the device is stored. An export with no date is older than any post. */
  async importDevice(device: PhysicalDevice, isDated: boolean): Promise<boolean> {
    const { lambdas, time, history } = this.#world;
    const asOf = isDated ? time.now : undefined;
    const { state, readings } = device.sampleAll('definition', { firstAt: asOf ?? 1, lastAt: asOf ?? 1 });
    const entry = { userId: device.userId, deviceId: device.id, body: { ...device.definition, state } };
    for (;;) {
      const request = { action: 'import-devices', entries: [entry], dryRun: false, asOf };
      const { answer } = await lambdas.invoke('admin', request, device.about);
      const { verdict = 'failed' } = answer?.devices[0] ?? {};
      history.note(device.about, `the import of "${device.name}" ${Object.values(state)} says ${verdict}`);
      if (verdict === 'imported' || verdict === 'already-there') break;
      if (verdict !== 'failed') return false;
      await time.sleep(2 * SECOND);
    }
    history.count('devices imported');
    const { life } = device;
    for (const reading of readings) reading.isTold = () => device.life === life;
    return true;
  }

  /** One try. Gives the link that the earlier backend had, which is revoked unless its token was imported. */
  async importToken(account: Account, userId: string): Promise<Link> {
    const { lambdas, lwa, alexa, history, maker } = this.#world;
    const link = alexa.newLink(account, userId);
    const entry = { userId, region: account.region, refreshToken: lwa.refreshTokenFor(link) };
    const request = { action: 'import', entries: [entry], dryRun: false, alongside: true };
    const { answer, startedAt } = await lambdas.invoke('admin', request, userId);
    const { verdict } = answer?.outcomes[0] ?? {};
    history.note(userId, `the import of ${link.name} says ${verdict}`);
    history.count('links');
    // An import sends no notice, as the maker has its verdict. A failure leaves open whether it was stored.
    // A deletion takes a token that is imported during it, so its notice outranks a verdict that it overtakes.
    const isOvertaken = maker.webhook.deletionHeardAt.get(userId) >= startedAt;
    if (verdict !== 'being-erased' && !isOvertaken)
      maker.webhook.lastNotice.set(userId, verdict === 'imported' ? 'linked' : 'open');
    if (verdict === 'imported') history.count('tokens imported');
    else link.isRevoked = true;
    return link;
  }
}
