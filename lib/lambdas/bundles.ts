import { join } from 'node:path';
import { Code } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { LambdaName } from '../../lambda/wiring/settings.ts';

/**
 * The context key for a folder of Lambda bundles. bin/app.ts sets it. Without it, the package's prebuilt ones are
 * used.
 */
export const BUNDLES_CONTEXT = 'cdk-alexa-smart-home:bundles';

// The same relative path works from lib/lambdas/ in a checkout and from dist/lib/index.js in the package.
const PREBUILT = join(import.meta.dirname, '../../dist/lambda');

export function bundleOf(scope: Construct, lambda: LambdaName): Code {
  return Code.fromAsset(join(scope.node.tryGetContext(BUNDLES_CONTEXT) ?? PREBUILT, lambda));
}
