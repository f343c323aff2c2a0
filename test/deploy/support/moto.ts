import { spawn } from 'node:child_process';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { AwsClient } from 'aws4fetch';
import { HOME_REGION } from './maker.ts';
import { PYTHON } from './tools.ts';

// The network namespace is new, so the port is free.
const PORT = 4566;
export const MOTO_URL = `http://127.0.0.1:${PORT}`;
const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' };

/** All that a process is told of AWS. It gets nothing of the developer's own settings. */
export const AWS_ENV = {
  AWS_ENDPOINT_URL: MOTO_URL,
  AWS_ACCESS_KEY_ID: credentials.accessKeyId,
  AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  AWS_REGION: HOME_REGION,
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_EC2_METADATA_DISABLED: 'true',
};

/** The settings of an AWS SDK client. */
export const atMoto = (region = HOME_REGION) => ({ region, credentials, endpoint: MOTO_URL });

/** Reads from a service's REST API. */
export async function getFrom(service, region, path) {
  const answer = await new AwsClient({ ...credentials, service, region, retries: 0 }).fetch(MOTO_URL + path);
  if (!answer.ok) throw new Error(`${service} answered ${answer.status} to ${path}: ${await answer.text()}`);
  return answer;
}

/** Gives the function that stops moto. */
export async function startMoto() {
  const moto = spawn(PYTHON, ['-B', join(import.meta.dirname, 'moto/server.py'), String(PORT)], {
    env: AWS_ENV,
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  while (!(await fetch(`${MOTO_URL}/moto-api/`).catch(() => undefined))?.ok) {
    if (moto.exitCode !== null) throw new Error(`moto ended with ${moto.exitCode}`);
    await pause(200);
  }
  return () => moto.kill();
}
