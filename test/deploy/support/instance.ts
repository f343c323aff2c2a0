import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { json, jsonOf } from '../../../simulator/http/messages.ts';
import { Service } from '../../../simulator/http/service.ts';
import { NODE_24, RUNTIME_CLIENT } from './tools.ts';

/**
 * One execution environment: AWS's runtime client with a function's code, and the Runtime API that it polls.
 *
 * @see https://docs.aws.amazon.com/lambda/latest/dg/runtimes-api.html
 */
export class Instance {
  #api = new Service((request) => this.#answer(request));
  #events = new EventEmitter();
  #configuration;
  #process;
  #outcome;
  #deliver;

  async start(configuration, folder, env, log) {
    const { FunctionName, Handler, MemorySize, Runtime, Version } = configuration;
    if (Runtime !== 'nodejs24.x')
      throw new Error(`${FunctionName} needs ${Runtime}, but only Node 24 is installed`);
    this.#configuration = configuration;
    await this.#api.listen();
    this.#process = spawn(NODE_24, [RUNTIME_CLIENT], {
      cwd: folder,
      env: {
        ...env,
        _HANDLER: Handler,
        LAMBDA_TASK_ROOT: folder,
        AWS_EXECUTION_ENV: `AWS_Lambda_${Runtime}`,
        AWS_LAMBDA_RUNTIME_API: new URL(this.#api.url).host,
        AWS_LAMBDA_FUNCTION_NAME: FunctionName,
        AWS_LAMBDA_FUNCTION_VERSION: Version,
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(MemorySize),
        AWS_LAMBDA_LOG_GROUP_NAME: FunctionName,
        AWS_LAMBDA_LOG_STREAM_NAME: randomUUID(),
      },
    });
    for (const input of [this.#process.stdout, this.#process.stderr])
      createInterface({ input }).on('line', log);
    this.#process.on('exit', (code, signal) => {
      const error = new Error(`The runtime of ${FunctionName} ended with ${code ?? signal}`);
      if (this.#events.listenerCount('error') > 0) this.#events.emit('error', error);
    });
    await once(this.#events, 'idle');
  }

  /** Gives the handler's answer, once the client has asked for the next event. */
  async invoke(arn, event, clientContext) {
    const timeout = this.#configuration.Timeout * 1000;
    const idle = once(this.#events, 'idle', { signal: AbortSignal.timeout(timeout) });
    this.#process.kill('SIGCONT');
    const reply = json(200, event);
    this.#deliver({
      ...reply,
      headers: {
        ...reply.headers,
        'lambda-runtime-aws-request-id': randomUUID(),
        'lambda-runtime-deadline-ms': String(Date.now() + timeout),
        'lambda-runtime-invoked-function-arn': arn,
        ...(clientContext && { 'lambda-runtime-client-context': JSON.stringify(clientContext) }),
      },
    });
    await idle;
    if (this.#outcome.failed) throw new Error(`${arn} failed: ${JSON.stringify(this.#outcome.body)}`);
    return this.#outcome.body;
  }

  stop() {
    this.#process?.kill('SIGKILL');
    return this.#api.close();
  }

  #answer(request) {
    if (!request.path.endsWith('/invocation/next')) {
      this.#outcome = { failed: request.path.endsWith('/error'), body: jsonOf(request) };
      return json(202, { status: 'OK' });
    }
    // Lambda freezes the process until the next event, with its timers and connections.
    this.#process.kill('SIGSTOP');
    return new Promise((resolve) => {
      this.#deliver = resolve;
      this.#events.emit('idle');
    });
  }
}
