import { expect, it } from '@jest/globals';
import { Validations } from 'aws-cdk-lib';
import { SUPPRESSIONS } from '../../lib/controls/suppressions.ts';
import { ACCESS } from '../../lib/lambdas/access.ts';
import { VARIANT_NAMES, variant } from '../lib/support/apps.ts';
import { controlled, PRIVATE, PUBLIC } from '../lib/support/controlled.ts';
import { page, section } from '../support/markdown.ts';

const rowsUnder = (heading) =>
  section(page('security'), heading)
    .split('\n')
    .filter((line) => line.startsWith('| '))
    .slice(1)
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );

/** Each rule that is suppressed anywhere in the app, however that was done, with its reason. */
const suppressedIn = ({ built }) =>
  built.node.root.node
    .findAll()
    .flatMap(({ node }) => node.metadata)
    .filter(({ type }) => type === Validations.ACKNOWLEDGED_RULES_METADATA_KEY)
    .flatMap(({ data }) => Object.entries(data))
    .map(([id, reason]) => [id.replace(/^Annotation::/, ''), reason]);

export function securityDocsSuite() {
  it('lists every suppression of the constructs with its reason, and no other', () => {
    const apps = [...VARIANT_NAMES.map(variant), controlled(PUBLIC), controlled(PRIVATE)];
    expect(new Set(apps.flatMap(suppressedIn).map(String))).toEqual(
      new Set(Object.entries(SUPPRESSIONS).map(String)),
    );

    const listed = rowsUnder('Suppressions').flatMap(([rules, reason]) =>
      rules.match(/\w+/g).map((rule) => `${rule}: ${reason}`),
    );
    const inCode = Object.entries(SUPPRESSIONS).map(([id, reason]) => `${id.split('-').at(-1)}: ${reason}`);
    expect(listed.sort()).toEqual(inCode.sort());
  }, 120_000);

  it("says what each Lambda's role may do with the tables and secrets", () => {
    const VERBS = { GetItem: 'read', Query: 'read', UpdateItem: 'write', DeleteItem: 'delete', Scan: 'scan' };
    const SECRETS = {
      lwaSecret: 'LWA',
      keyRingSecret: 'key ring',
      webhookSecret: 'webhook',
      identitySecrets: 'login',
      apiKeySecret: 'API key',
      appLinkingSecret: 'app linking',
    };
    const granted = Object.entries(ACCESS).map(([role, access]) => [
      role,
      new Set(
        Object.values(access)
          .flat()
          .filter((each) => each.startsWith('dynamodb:'))
          .map((each) => VERBS[each.split(':')[1]]),
      ),
      new Set(
        Object.keys(access)
          .filter((each) => each.includes('Secret'))
          .map((each) => SECRETS[each]),
      ),
    ]);
    const wordsIn = (cell) => new Set(cell.split(', ').filter(Boolean));
    expect(
      rowsUnder('Roles').map(([role, tables, , secrets]) => [role, wordsIn(tables), wordsIn(secrets)]),
    ).toEqual(granted);
  });
}
