import { describe } from '@jest/globals';
import { cost } from './cost.suite.ts';
import { endedShares } from './ended-shares.suite.ts';
import { ids } from './ids.suite.ts';
import { removal } from './removal.suite.ts';
import { sharing } from './sharing.suite.ts';

describe('sharing', sharing);
describe('removal', removal);
describe('endpoint ids', ids);
describe('after a share or a user has gone', endedShares);
describe('cost', cost);
