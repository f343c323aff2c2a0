import { afterAll, describe } from '@jest/globals';
import { manifestSuite } from '../cli/manifest/manifest.suite.ts';
import { deploymentDocsSuite } from '../docs/deployment.suite.ts';
import { recoverySuite } from '../docs/recovery.suite.ts';
import { alarmsSuite } from './alarms.suite.ts';
import { appLinkingSuite } from './app-linking.suite.ts';
import { codeAndTemplateSuite } from './code-and-template.suite.ts';
import { cognitoSuite } from './cognito.suite.ts';
import { deviceCloudsSuite } from './device-clouds.suite.ts';
import { givenSecretsSuite } from './given-secrets.suite.ts';
import { publicSurfaceSuite } from './public-surface.suite.ts';
import { refusalsSuite } from './refusals.suite.ts';
import { regionsSuite } from './regions.suite.ts';
import { resourcesSuite } from './resources.suite.ts';
import { removeScratch } from './support/apps.ts';
import { updatesSuite } from './updates.suite.ts';
import { upgradeSuite } from './upgrade.suite.ts';

// One test file for all that needs aws-cdk-lib, which takes seconds to load. The suites share their templates.
afterAll(removeScratch);

resourcesSuite();
describe('regions', regionsSuite);
refusalsSuite();
describe('CognitoAccountLinking', cognitoSuite);
describe('appLinking', appLinkingSuite);
codeAndTemplateSuite();
describe('device clouds', deviceCloudsSuite);
describe("the maker's own secrets", givenSecretsSuite);
updatesSuite();
describe('an upgrade from the release', upgradeSuite);
describe('alarms', alarmsSuite);
describe('alexa-smart-home manifest', manifestSuite);
deploymentDocsSuite();
describe("the runbook's recovery", recoverySuite);
describe('the public surface', publicSurfaceSuite);
