import { setTimeout as pause } from 'node:timers/promises';
import { invoke } from '../../simulator/aws/lambda-api.ts';
import { Service } from '../../simulator/http/service.ts';
import { type Deployment, LambdaProcess } from '../lambda-process.ts';

/** What Lambda itself is assumed to take for an invocation. It cannot be measured without AWS. */
export const INVOCATION_MS = 20;

/** Lambda's Invoke API for one function. As on Lambda, an invocation that finds no process waits for one to start. */
export class InvokeApi {
  readonly service = new Service((request) => invoke((...call) => this.#answer(...call), request));
  readonly #deployment: Deployment;
  #process: LambdaProcess | undefined;

  constructor(deployment: Deployment) {
    this.#deployment = deployment;
  }

  /** Makes the next invocation a cold start. */
  endProcess(): void {
    this.#process?.stop();
    this.#process = undefined;
  }

  close(): Promise<void> {
    this.endProcess();
    return this.service.close();
  }

  async #answer(event: unknown, context: unknown): Promise<unknown> {
    await pause(INVOCATION_MS);
    if (this.#process) return (await this.#process.invoke(event, context)).answer;
    this.#process = new LambdaProcess(this.#deployment, event, context);
    return (await this.#process.first)?.answer;
  }
}
