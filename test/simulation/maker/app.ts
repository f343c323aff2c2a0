import type { Account } from '../amazon/accounts.ts';
import { SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';

/** Links an account from the maker's app. A customer whose link is refused starts anew. */
export async function linkFromApp(world: World, account: Account, userId: string): Promise<void> {
  const { maker, servers, alexa, dice, history, time } = world;
  const post = (path: string, body: object) =>
    maker.call('POST', `/v1/users/${userId}/${path}`, body, userId);
  let linking: Promise<void> | undefined;
  const enable = () => {
    linking ??= alexa.link(account, userId, true);
    return linking;
  };
  while (!linking) {
    const { state } = (await post('app-link', { redirectUri: 'https://app.example.com/back' })).body;
    await time.sleep(dice.between(1, 5) * SECOND);
    const codes = { code: servers.skills.consent(account, enable), authCode: `secret-code-${dice.hex(12)}` };
    const { status } = await post('app-link/finish', { state, ...codes });
    history.note(userId, `a link from the app gets ${status}`);
    if (status === 200 && !linking)
      history.breach("the app's answer is true", userId, 'the skill was not enabled');
  }
  history.count('links from the app');
  await linking;
}
