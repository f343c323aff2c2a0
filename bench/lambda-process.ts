import { type ChildProcess, fork } from 'node:child_process';
import type { Environment } from '../lambda/platform/environment.ts';
import type { Invocation, Result } from './runtime.ts';

export interface Deployment {
  readonly node: string;
  readonly runtime: string;
  readonly bundle: string;
  readonly env: Environment;
}

/** A bundle in a fresh process. Its log goes into a pipe and is read, as on Lambda. Errors in it are shown. */
export class LambdaProcess {
  /** The result of the event that it was started with. */
  readonly first: Promise<Result> | undefined;
  readonly #child: ChildProcess;
  readonly #waiting = new Map<number, { resolve(result: Result): void; reject(error: Error): void }>();
  #lastId = 0;

  constructor({ node, runtime, bundle, env }: Deployment, firstEvent?: unknown, context?: unknown) {
    const first: Invocation = { id: 0, event: firstEvent, context };
    this.#child = fork(runtime, [bundle, ...(firstEvent ? [JSON.stringify(first)] : [])], {
      execPath: node,
      env: {
        ...env,
        AWS_EC2_METADATA_DISABLED: 'true',
        AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
      },
      // A V8 flag makes Node compile its own modules anew, so no process whose start is timed gets one.
      execArgv: firstEvent ? [] : ['--expose-gc'],
      stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    });
    this.#child.stdout?.on(
      'data',
      (lines: Buffer) => lines.includes('"level":"ERROR"') && process.stderr.write(lines),
    );
    this.#child.on('message', (result: Result) => {
      this.#waiting.get(result.id)?.resolve(result);
      this.#waiting.delete(result.id);
    });
    this.#child.on('exit', (code) => {
      if (code !== null)
        for (const { reject } of this.#waiting.values())
          reject(new Error(`${bundle} ended with code ${code}`));
    });
    this.first = firstEvent ? this.#resultOf(first.id) : undefined;
  }

  invoke(event: unknown, context?: unknown): Promise<Result> {
    return this.#send({ id: ++this.#lastId, event, context });
  }

  async heapBytes(): Promise<number> {
    return Number((await this.#send({ id: ++this.#lastId, weigh: true })).answer);
  }

  stop(): void {
    this.#child.kill();
  }

  #send(invocation: Invocation): Promise<Result> {
    this.#child.send(invocation, (error) => error && this.#waiting.get(invocation.id)?.reject(error));
    return this.#resultOf(invocation.id);
  }

  #resultOf(id: number): Promise<Result> {
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }
}
