import { describe } from '@jest/globals';
import { checksSuite } from './checks.suite.ts';
import { exampleSuite } from './example.suite.ts';
import { firmwareSuite } from './firmware.suite.ts';
import { useMaker } from './maker.ts';
import { planSuite } from './plan.suite.ts';
import { runSuite } from './run.suite.ts';

const certify = useMaker();

describe('a run of certify', () => runSuite(certify));
describe('the checks', () => checksSuite(certify));
describe('firmware on AWS IoT', () => firmwareSuite(certify));
describe('what is sent', () => planSuite());
describe('the example backend', () => exampleSuite(certify));
