import { describe } from '@jest/globals';
import { useSystem } from '../support/system.ts';
import { credentialsSuite } from './credentials.suite.ts';
import { openApiSuite } from './openapi.suite.ts';
import { publishedSuite } from './published.suite.ts';
import { pullDiscoverySuite } from './pull-discovery.suite.ts';
import { stateClientSuite } from './state-client.suite.ts';
import { webhookSuite } from './webhook.suite.ts';

const rig = useSystem({ settings: { PULL_DISCOVERY: true } });

// First, because its processes read the real time, and later tests move the clock.
describe('the example and the docs', () => publishedSuite(rig));
describe('StateClient', () => stateClientSuite(rig));
describe('credentials', () => credentialsSuite(rig));
describe('the webhook helper', () => webhookSuite(rig));
describe('pull discovery', () => pullDiscoverySuite(rig));
describe('openapi.json', () => openApiSuite(rig));
