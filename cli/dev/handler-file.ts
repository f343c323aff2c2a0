import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { LambdaHandler } from '../../simulator/aws/lambda-api.ts';
import { printable } from '../printing.ts';
import { UsageError } from '../usage-error.ts';

interface Exports {
  readonly handler?: unknown;
  /** A CommonJS module's `exports`. */
  readonly default?: { readonly handler?: unknown };
}

/** Loads the maker's Lambda handler into this process. What it throws is printed, as Lambda would log it. */
export async function loadHandler(file: string | undefined): Promise<LambdaHandler> {
  if (file === undefined) throw new UsageError('--device-cloud lambda needs --handler FILE');
  if (!existsSync(file)) throw new UsageError(printable(`--handler: there is no file ${file}`));
  const exported: Exports = await import(pathToFileURL(resolve(file)).href).catch((error: unknown) => {
    const hint = /\.[cm]?ts$/.test(file) ? '. If this Node cannot run it, compile it to JavaScript' : '';
    throw new UsageError(printable(`--handler: ${file} cannot be loaded: ${String(error)}${hint}`));
  });
  const handler = exported.handler ?? exported.default?.handler;
  if (typeof handler !== 'function')
    throw new UsageError(printable(`--handler: ${file} must export a function named handler`));
  return async (event, context) => {
    try {
      return await handler(event, context);
    } catch (error) {
      console.error(`ERROR ${file}:`, error);
      throw error;
    }
  };
}
