import * as z from 'zod/mini';
import type { OutputName } from '../lib/output-names.ts';
import { ALEXA_REGIONS, type AlexaRegion, LAMBDA_REGIONS } from '../protocol/alexa/regions.ts';
import { readJsonFile } from './json-file.ts';
import { UsageError } from './usage-error.ts';

export type StackOutputs = (name: OutputName) => string | undefined;

interface Output {
  readonly stack: string;
  readonly key: string;
  readonly value: string;
}

const fromCdk = z.record(z.string(), z.record(z.string(), z.string()));
const fromDescribeStacks = z.object({
  Stacks: z.array(
    z.object({
      StackName: z.string(),
      Outputs: z._default(z.array(z.object({ OutputKey: z.string(), OutputValue: z.string() })), []),
    }),
  ),
});

/**
 * Reads the files that `cdk deploy --outputs-file` or `aws cloudformation describe-stacks` wrote.
 *
 * @param stacks Only these stacks count, with the regional stacks of each. By default all do.
 */
export async function readStackOutputs(
  files: readonly string[],
  stacks: readonly string[] = [],
): Promise<StackOutputs> {
  const all = (await Promise.all(files.map(outputsIn))).flat();
  const known = [...new Set(all.map(({ stack }) => stack))];
  const unknown = stacks.find((stack) => !known.includes(stack));
  if (unknown !== undefined) {
    throw new UsageError(`the outputs have no stack ${unknown}, only ${known.join(', ') || 'empty ones'}`);
  }
  const named = [...stacks, ...stacks.flatMap((home) => regionalStacksOf(home, all))];
  return lookUpIn(all.filter(({ stack }) => stacks.length === 0 || named.includes(stack)));
}

/** The prefix of the deployment's physical names. */
export const deploymentNameIn = (outputs: StackOutputs): string | undefined =>
  outputs('AdminFunctionName')?.replace(/-admin$/, '');

/** The outputs name no region, but the state API's URL does. */
export const homeRegionIn = (outputs: StackOutputs): string | undefined =>
  /\.execute-api\.([\w-]+)\./.exec(outputs('StateApiUrl') ?? '')?.[1];

/** The regions that the skill serves and the outputs lack: `cdk deploy` writes only those of the stacks that it deployed. */
export const regionsLeftOutOf = (outputs: StackOutputs): AlexaRegion[] =>
  ALEXA_REGIONS.filter(
    (region) =>
      outputs('AlexaRegions')?.split(' ').includes(region) && !outputs(`DirectiveEndpoint${region}`),
  );

/** They are named after the deployment. A stack of such a name that is itself a skill's home is not among them. */
function regionalStacksOf(home: string, all: readonly Output[]): string[] {
  const deploymentIn = (name: string): string | undefined =>
    deploymentNameIn(lookUpIn(all.filter(({ stack }) => stack === name)));
  const deployment = deploymentIn(home) || home;
  return Object.values(LAMBDA_REGIONS)
    .map((region) => `${deployment}-${region}`)
    .filter((name) => deploymentIn(name) === undefined);
}

function lookUpIn(chosen: readonly Output[]): StackOutputs {
  return (name) => {
    const found = chosen.filter(({ key }) => key.endsWith(name));
    if (new Set(found.map(({ value }) => value)).size > 1) {
      const places = found.map(({ stack, key }) => `${stack}.${key}`).join(' and ');
      throw new UsageError(
        `${places} differ: name one skill's home stack with --stack, or take the others out`,
      );
    }
    return found[0]?.value.trim();
  };
}

async function outputsIn(file: string): Promise<Output[]> {
  const json = await readJsonFile(file);
  if (json === undefined) {
    throw new UsageError(`there is no ${file}: write it with "cdk deploy --all --outputs-file ${file}"`);
  }
  const described = fromDescribeStacks.safeParse(json).data;
  if (described) {
    return described.Stacks.flatMap(({ StackName: stack, Outputs }) =>
      Outputs.map(({ OutputKey: key, OutputValue: value }) => ({ stack, key, value })),
    );
  }
  const byStack = fromCdk.safeParse(json).data;
  if (!byStack) {
    throw new UsageError(
      `${file} is not what "cdk deploy --outputs-file" or "aws cloudformation describe-stacks" writes`,
    );
  }
  return Object.entries(byStack).flatMap(([stack, outputs]) =>
    Object.entries(outputs).map(([key, value]) => ({ stack, key, value })),
  );
}
