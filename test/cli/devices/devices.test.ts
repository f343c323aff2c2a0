import { describe } from '@jest/globals';
import { useSystem } from '../../support/system.ts';
import { useOperator } from '../support/operator.ts';
import { afterImportSuite } from './after-import.suite.ts';
import { cutoverSuite } from './cutover.suite.ts';
import { fileSuite } from './file.suite.ts';
import { importSuite } from './import.suite.ts';

const rig = useSystem();
const operator = useOperator(rig);

describe('devices import', () => importSuite(rig, operator));
describe('a file of devices', () => fileSuite(operator));
describe('the cutover guide', () => cutoverSuite(rig, operator));
describe('what follows an import', () => afterImportSuite(rig, operator));
