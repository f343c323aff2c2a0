import { Token } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import * as z from 'zod/mini';
import { ALEXA_REGIONS } from '../../protocol/alexa/regions.ts';

// The schemas that props and context settings share. An unresolved CDK token cannot be checked, so it passes.

function textLike(pattern: RegExp, message: string): z.ZodMiniString<string> {
  return z.string().check(z.refine((text) => Token.isUnresolved(text) || pattern.test(text), message));
}

/** For a value that becomes part of a name, and so must be known at synth. */
function literalLike(pattern: RegExp, message: string): z.ZodMiniString<string> {
  return z.string().check(z.regex(pattern, message));
}

export function wholeNumber(min: number, max: number = Number.MAX_SAFE_INTEGER): z.ZodMiniType<number> {
  const isKnown = z.refine((value) => !Token.isUnresolved(value), 'must be known at synth');
  return z.pipe(z.number().check(isKnown), z.int().check(z.minimum(min), z.maximum(max)));
}

export const text = textLike(/\S/, 'must not be empty');
export const label = textLike(/^(?=.*\S).{1,128}$/, 'must have 1 to 128 characters');
export const email = textLike(/^[^\s@]+@[^\s@]+$/, 'must be an email address');
export const vendorId = textLike(
  /^[A-Z0-9]+$/,
  'must be the capitals and digits that end the Alexa Redirect URLs on the Account Linking page',
);
export const skillId = textLike(
  /^amzn1\.ask\.skill\.[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/,
  'must be amzn1.ask.skill. and a UUID, as "Copy Skill ID" in the Alexa developer console gives it',
);
export const iotEndpoint = textLike(
  /^[a-z0-9-]+(\.[a-z0-9-]+)+$/i,
  'must be a host name, as "aws iot describe-endpoint --endpoint-type iot:Data-ATS" prints it',
);
export const hostName = textLike(
  /^[a-z0-9-]+(\.[a-z0-9-]+)+$/,
  'must be a host name in lower case, with no https:// and no path',
);
export const loginDomain = textLike(
  /^(?!.*(aws|amazon|cognito))[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$|^[a-z0-9-]+(\.[a-z0-9-]+)+$/,
  'must be a new prefix (lower-case letters, digits and hyphens, without "aws", "amazon" or "cognito"), ' +
    'or the host name of a domain that the user pool has',
);
export const topicPrefix = literalLike(
  /^[\w-]{1,32}$/,
  'must be one topic level of at most 32 letters, digits, hyphens and underscores',
);
export const accountName = literalLike(
  /^\w[\w-]{0,31}$/,
  'must have 1 to 32 letters, digits, hyphens and underscores, and not start with a hyphen',
);
// A Lambda's name may have 64 characters, and the longest suffix, "-directive", takes 10.
export const deploymentName = literalLike(
  /^[A-Za-z][A-Za-z0-9-]{2,49}$/,
  'must have 3 to 50 letters, digits and hyphens, and start with a letter',
);

export const httpsUrl = z
  .string()
  .check(z.refine(isHttpsUrl, 'must be an https address with no user name or password in it'));

function isHttpsUrl(address: string): boolean {
  if (Token.isUnresolved(address)) return !address.startsWith('http://');
  const url = URL.parse(address);
  return url?.protocol === 'https:' && url.username === '' && url.password === '';
}

/** Whether a URL names the machine that calls it. */
export function isLoopback(address: string): boolean {
  return /^((.+\.)?localhost\.?|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/.test(URL.parse(address)?.hostname ?? '');
}

export const alexaRegions = z.array(z.enum(ALEXA_REGIONS)).check(
  z.minLength(1),
  z.refine((regions) => new Set(regions).size === regions.length, 'must name each region once'),
);

export const settingsRevision = z
  .union([z.string(), z.number()], 'must be a text or a number')
  .check(z.refine((value) => !Token.isUnresolved(value), 'must be known at synth'));

export function isSecret(value: unknown): value is ISecret {
  return Construct.isConstruct(value) && 'secretArn' in value;
}

export function isFunction(value: unknown): value is IFunction {
  return Construct.isConstruct(value) && 'functionArn' in value;
}

export const lambdaFunction = z.custom<IFunction>(
  isFunction,
  'must be a Lambda function, such as Function.fromFunctionArn(…), and not its name or ARN',
);

export const secret = z.custom<ISecret>(
  isSecret,
  'must be a Secrets Manager secret, such as Secret.fromSecretNameV2(…), and never its value',
);
