import type { Account } from '../amazon/accounts.ts';
import type { MeshLamp } from '../maker/hubs.ts';
import type { World } from '../world.ts';

/** Judges what each account believes of lamps and their hubs. Create it before the first report. */
export class HubJudge {
  #world: World;
  /** By account and endpoint id: the hub that the last AddOrUpdateReport named. */
  #announced = new Map<string, string | undefined>();

  constructor(world: World) {
    this.#world = world;
    for (const gateway of [world.servers.NA, world.servers.EU])
      gateway.onEvent = ({ account }, { event }) => {
        for (const { endpointId, relationships } of event.payload.endpoints ?? [])
          this.#announced.set(`${account.name} ${endpointId}`, relationships?.isConnectedBy.endpointId);
      };
  }

  judgeAtRest(lamps: readonly MeshLamp[]): void {
    for (const account of this.#world.accounts)
      for (const lamp of lamps) for (const id of account.view.idsOf(lamp)) this.#judge(account, lamp, id);
  }

  #judge({ view, name, link }: Account, lamp: MeshLamp, endpointId: string): void {
    const { history } = this.#world;
    const isOffline = lamp.chain.some((each) => each.isOffline);
    history.count(isOffline && !lamp.isOffline ? 'lamps judged behind an offline hub' : 'other lamps judged');
    const known = view.devices.get(endpointId).values.get('connectivity')?.value as { value: string };
    if (known?.value !== (isOffline ? 'UNREACHABLE' : 'OK'))
      history.breach('a device follows its hub', lamp.about, `${name} has ${known?.value}`);
    if (link.userId === lamp.userId) return;
    const [hubId] = lamp.hub ? view.idsOf(lamp.hub) : [];
    const announced = this.#announced.get(`${name} ${endpointId}`);
    if (announced !== hubId)
      history.breach("a member's id for a hub", lamp.about, `${name} has ${announced}, not ${hubId}`);
  }
}
