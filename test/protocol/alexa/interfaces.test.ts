import { describe } from '@jest/globals';
import { describeWithAmazon } from '../../support/amazon.ts';
import { useSystem } from '../../support/system.ts';
import { amazonPlansSuite } from './amazon-plans.suite.ts';
import { amazonSamplesSuite } from './amazon-samples.suite.ts';
import { anyDeviceSuite } from './any-device.suite.ts';
import { casesSuite } from './cases.suite.ts';
import { catalogueSuite } from './catalogue.suite.ts';
import { certificationSuite } from './certification.suite.ts';
import { coverageSuite } from './coverage.suite.ts';
import { desiredSuite } from './desired.suite.ts';
import { deviceBodiesSuite } from './device-bodies.suite.ts';
import { fieldCasesSuite } from './field-cases.suite.ts';
import { keptIdsSuite } from './kept-ids.suite.ts';
import { liveEndpointsSuite } from './live-endpoints.suite.ts';
import { makerErrorsSuite } from './maker-errors.suite.ts';
import { newerValuesSuite } from './newer-values.suite.ts';
import { objectClassesSuite } from './object-classes.suite.ts';
import { passThroughSuite } from './pass-through.suite.ts';
import { storedDevicesSuite } from './stored-devices.suite.ts';
import { ALL_CASES } from './support/all-cases.ts';
import { wakeOnLanSuite } from './wake-on-lan.suite.ts';
import { warningsSuite } from './warnings.suite.ts';

// One file, because starting a system and compiling Amazon's schema take seconds.
const rig = useSystem();

for (const [namespace, cases] of ALL_CASES) {
  describe(namespace, () => {
    coverageSuite(namespace, cases);
    casesSuite(rig, namespace, cases);
  });
}
describe("a device's body", () => deviceBodiesSuite(rig));
describe('a doubtful device', () => warningsSuite(rig));
describe('Works with Alexa', () => certificationSuite(rig));
describe('a value that Amazon has added', () => newerValuesSuite(rig));
describe('desired', () => desiredSuite(rig));
describe('the endpoints of live skills', () => liveEndpointsSuite(rig));
describe('an explicit endpointId with a space', () => keptIdsSuite(rig));
describe('a device that an earlier release stored', () => storedDevicesSuite(rig));
describe('Wake-on-LAN', () => wakeOnLanSuite(rig));
describe('an interface that is not known', () => passThroughSuite(rig));
describe("a customer's object classes", () => objectClassesSuite(rig));
describe("a device cloud's error", () => makerErrorsSuite(rig));
describe('faults seen in other backends', () => fieldCasesSuite(rig));
describe('the catalogue in docs/devices.md', () => catalogueSuite(rig));
describeWithAmazon("Amazon's capability plans", () => amazonPlansSuite(rig));
describeWithAmazon("Amazon's sample messages", () => amazonSamplesSuite(rig));
describeWithAmazon('any device with any state', () => anyDeviceSuite(rig));
