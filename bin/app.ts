import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { readAppSettings } from '../lib/app/context-settings.ts';
import { SkillStack } from '../lib/app/skill-stack.ts';
import { BUNDLES_CONTEXT } from '../lib/lambdas/bundles.ts';
import { InvalidSettings } from '../lib/props/faults.ts';
import { bundleLambdas } from '../scripts/bundle-lambdas.ts';

// Every run bundles the handlers again, so a stale bundle is never deployed.
const bundles = await mkdtemp(join(tmpdir(), 'alexa-smart-home-'));
try {
  const app = new App({ postCliContext: { [BUNDLES_CONTEXT]: bundles } });
  const settings = readAppSettings(app);
  await bundleLambdas(bundles);
  new SkillStack(app, settings);
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app, { verbose: true }));
  app.synth();
} catch (error) {
  if (!(error instanceof InvalidSettings)) throw error;
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await rm(bundles, { recursive: true, force: true });
}
