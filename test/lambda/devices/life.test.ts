import { describe } from '@jest/globals';
import { patches, roundTrips } from './edits.suite.ts';
import { hubs } from './hubs.suite.ts';
import { resale } from './resale.suite.ts';

describe('an exclusive device', resale);
describe('PATCH', patches);
describe('a PUT of what GET gave', roundTrips);
describe('a hub', hubs);
