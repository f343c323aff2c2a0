import { execFile } from 'node:child_process';
import { hash } from 'node:crypto';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { GetFunctionCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { functionOf, invoke } from '../../../simulator/aws/lambda-api.ts';
import { Service } from '../../../simulator/http/service.ts';
import { Instance } from './instance.ts';
import { ACCOUNT } from './maker.ts';
import { AWS_ENV, atMoto, getFrom, MOTO_URL } from './moto.ts';
import { PYTHON } from './tools.ts';

/** Lambda's API. It runs the code and environment that were deployed to moto, which answers all but Invoke. */
export class LambdaService {
  service = new Service((request) => this.#answer(request));
  /** Each invocation's function, as `region name`. */
  invoked = [];
  lines = [];
  #folder;
  #simulatedAt;
  #pools = new Map();
  #instances = [];

  /** @param simulatedAt Gives, by address, the simulation that takes its place in a function's environment. */
  constructor(folder, simulatedAt) {
    this.#folder = folder;
    this.#simulatedAt = simulatedAt;
  }

  get env() {
    return { ...AWS_ENV, AWS_ENDPOINT_URL_LAMBDA: this.service.url };
  }

  describe(region, name) {
    const client = new LambdaClient(atMoto(region));
    return client.send(new GetFunctionCommand({ FunctionName: name })).finally(() => client.destroy());
  }

  async invoke(region, name, event, clientContext) {
    const { configuration, idle, start } = await this.#poolOf(region, name);
    const instance = idle.pop() ?? (await start());
    this.invoked.push(`${region} ${configuration.FunctionName}`);
    const answer = await instance.invoke(configuration.FunctionArn, event, clientContext);
    idle.push(instance);
    return answer;
  }

  /** Starts instances ahead of a burst. Here their cold starts would share a few cores, and miss Alexa's deadline. */
  async provision(region, name, count) {
    const { idle, start } = await this.#poolOf(region, name);
    while (idle.length < count) idle.push(await start());
  }

  async stop() {
    await Promise.all(this.#instances.map((instance) => instance.stop()));
    await this.service.close();
  }

  /** An update of the code or settings gives a function a new pool. */
  async #poolOf(region, name) {
    const deployed = await this.describe(region, name);
    const configuration = deployed.Configuration;
    const key = JSON.stringify(configuration);
    if (!this.#pools.has(key)) {
      const code = this.#unpack(region, deployed);
      const start = async () => this.#start(region, configuration, await code);
      this.#pools.set(key, { configuration, idle: [], start });
    }
    return this.#pools.get(key);
  }

  async #start(region, configuration, code) {
    const simulated = (text) =>
      Object.entries(this.#simulatedAt()).reduce(
        (value, [real, local]) => value.replaceAll(real, local),
        text,
      );
    const variables = JSON.parse(simulated(JSON.stringify(configuration.Environment.Variables)));
    const instance = new Instance();
    this.#instances.push(instance);
    const log = (line) => this.lines.push(`${region} ${configuration.FunctionName}: ${line}`);
    await instance.start(configuration, code, { ...variables, ...this.env, AWS_REGION: region }, log);
    return instance;
  }

  /** Unpacks the asset that CDK published, and gives its folder. */
  async #unpack(region, { Code, Configuration }) {
    const path = `/cdk-hnb659fds-assets-${ACCOUNT}-${region}${new URL(Code.Location).pathname}`;
    const zip = Buffer.from(await (await getFrom('s3', region, path)).arrayBuffer());
    if (hash('sha256', zip, 'base64') !== Configuration.CodeSha256)
      throw new Error(`${path} is not the code of ${Configuration.FunctionArn}`);
    const folder = await mkdtemp(join(this.#folder, 'function-'));
    await writeFile(`${folder}.zip`, zip);
    await promisify(execFile)(PYTHON, ['-m', 'zipfile', '--extract', `${folder}.zip`, folder]);
    return folder;
  }

  async #answer(request) {
    const { authorization } = request.headers;
    const name = functionOf(request);
    if (name) {
      const [, , region] = /Credential=(\S+)/.exec(authorization)[1].split('/');
      const handler = (event, { clientContext }) =>
        this.invoke(region, name, event, clientContext).catch((error) => {
          this.lines.push(String(error));
          throw error;
        });
      return invoke(handler, request);
    }
    if (request.method !== 'GET') throw new Error(`Nothing here should ${request.method} ${request.path}`);
    const answer = await fetch(`${MOTO_URL}${request.path}?${request.query}`, { headers: { authorization } });
    return { status: answer.status, headers: Object.fromEntries(answer.headers), body: await answer.text() };
  }
}
