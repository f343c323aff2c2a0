import { realServerSuite } from './real-server.suite.ts';
import { rulesSuite } from './rules.suite.ts';
import { tokensSuite } from './tokens.suite.ts';

rulesSuite();
tokensSuite();
realServerSuite();
