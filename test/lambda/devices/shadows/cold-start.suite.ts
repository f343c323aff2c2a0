import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';
import { proxyEvent } from '../../../../simulator/aws/api-gateway.ts';
import { bundleOf } from '../../../support/bundles.ts';
import { LAMP } from '../../../support/system.ts';

/** Texts of the take-back, the mapping, its schema, the order of updates and the SDK's client. */
const MARKS = ['Desired taken back', 'is not among its', 'names with dots', 'postedAt', 'GetThingShadow'];
const WEBHOOK = { kind: 'webhook', url: 'http://127.0.0.1:1/', secretId: 'webhook' };

const SCRIPT = `
  const [file, event] = process.argv.slice(1);
  const { handler } = require(file);
  Promise.resolve(event && handler(JSON.parse(event))).then((answer) => {
    console.log(JSON.stringify({ status: answer.statusCode, loaded: Object.keys(require.cache) }));
    process.exit(0);
  });`;

export function coldStartSuite(rig) {
  async function run(lambda, cloud, event = undefined) {
    const env = {
      ...process.env,
      ...rig.system.lambdas.hostFor(lambda).env,
      DEVICE_CLOUD: JSON.stringify(cloud),
    };
    const args = ['-e', SCRIPT, await bundleOf(lambda), event ? JSON.stringify(event) : ''];
    const { stdout } = await promisify(execFile)(process.execPath, args, { env });
    const { status, loaded } = JSON.parse(stdout.trim().split('\n').at(-1));
    const code = loaded.map((file) => readFileSync(file, 'utf8')).join('');
    return { status, marks: MARKS.filter((mark) => code.includes(mark)) };
  }

  test('a deployment with a webhook loads nothing of shadows, even for a PUT', async () => {
    const put = () => {
      const path = rig.stranger().path('thing-cold');
      const body = Buffer.from(JSON.stringify(LAMP));
      return proxyEvent({ method: 'PUT', path, query: new URLSearchParams(), headers: {}, body });
    };
    for (const lambda of ['directive', 'reporter']) expect(await run(lambda, WEBHOOK)).toEqual({ marks: [] });
    expect(await run('ingest', WEBHOOK, put())).toEqual({ status: 201, marks: [] });
    const shadows = rig.system.lambdas.settings.DEVICE_CLOUD;
    expect(await run('ingest', shadows, put())).toEqual({ status: 201, marks: MARKS });
  }, 90_000);
}
