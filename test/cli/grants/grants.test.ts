import { describe } from '@jest/globals';
import { useSystem } from '../../support/system.ts';
import { useOperator } from '../support/operator.ts';
import { afterImportSuite } from './after-import.suite.ts';
import { deployedSuite } from './deployed.suite.ts';
import { filesSuite } from './files.suite.ts';
import { importSuite } from './import.suite.ts';
import { missingGrantsSuite } from './missing-grants.suite.ts';

const rig = useSystem();
const operator = useOperator(rig);

// First, while the table is empty enough to count.
describe('users without a grant', () => missingGrantsSuite(rig, operator));
describe('grants import', () => importSuite(rig, operator));
describe('the file to import', () => filesSuite(operator));
describe('a deployed stack', () => deployedSuite(rig, operator));
describe('what follows an import', () => afterImportSuite(rig, operator));
