import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import type { Login } from '../browser-login.ts';

const NOBODY_LINKS = "Unless the skill's PKCE switch is on, nobody can link.";

export function checkPkce(login: Login | undefined, switchIsOn: boolean): Finding {
  if (!login && switchIsOn)
    return pass("The skill's switch is said to be on, so the server may demand PKCE.");
  if (!login) return unknown('Only a login shows whether the server demands PKCE.');
  if (!login.usedPkce) return pass('A login without PKCE worked.');
  if (switchIsOn) return pass("A login with PKCE worked, and --pkce says that the skill's switch is on.");
  return login.withoutPkce
    ? fail(`A login without PKCE ended with ${login.withoutPkce}, and one with PKCE worked. ${NOBODY_LINKS}`)
    : warn(`Only the login with PKCE came back, so the server seems to demand it. ${NOBODY_LINKS}`);
}
