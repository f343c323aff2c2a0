import { expect, it } from '@jest/globals';
import { CognitoAccountLinking, SmartHomeSkill } from '../../lib/index.ts';
import {
  APP_REDIRECT,
  faultsOf,
  LINKING,
  newStack,
  PROPS,
  SKILL_ID,
  sketch,
  variant,
} from './support/apps.ts';

export function appLinkingSuite() {
  it('is off by default', () => {
    expect(JSON.stringify(variant('one region').home.json)).not.toMatch(/app-linking|APP_LINKING/);
  });

  it("has a secret of its own, and Amazon's own addresses", () => {
    const { home } = variant('API key, in Frankfurt');
    expect(home.outputs.SkillAppLinkingSecretId).toBe('Acme/app-linking');
    expect(JSON.parse(home.lambda('ingest').Environment.Variables.APP_LINKING)).toMatchObject({
      skillId: SKILL_ID,
      stage: 'live',
      secretId: 'Acme/app-linking',
      redirectUris: [APP_REDIRECT],
      tokenUrl: 'https://api.amazon.com/auth/o2/token',
      apiUrls: {
        NA: 'https://api.amazonalexa.com',
        EU: 'https://api.eu.amazonalexa.com',
        FE: 'https://api.fe.amazonalexa.com',
      },
    });
  });

  it.each([
    [{ redirectUris: 'any' }, /redirectUris: must be an array/],
    [{ redirectUris: [] }, /redirectUris: must have at least 1/],
    [{ redirectUris: ['acme://alexa'] }, /redirectUris\[0\]: must be an https address/],
    [{ redirectUris: [APP_REDIRECT], stage: 'beta' }, /stage: must be one of development, live/],
  ])('refuses a setting (case %#)', (appLinking, fault) => {
    const faults = faultsOf(() => new SmartHomeSkill(newStack(), 'Skill', { ...PROPS, appLinking }));
    expect(faults).toEqual([expect.stringMatching(fault)]);
  });

  it("lets Cognito's client send a code to the maker's app", () => {
    const props = { ...LINKING, appRedirectUris: [APP_REDIRECT] };
    const { home } = sketch((stack) => new CognitoAccountLinking(stack, 'Linking', props));
    expect(home.one('Cognito::UserPoolClient').CallbackURLs.slice(3)).toEqual([APP_REDIRECT]);
  });
}
