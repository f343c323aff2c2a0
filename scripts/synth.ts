import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { devNull } from 'node:os';

// `npm run synth`: writes cdk.out from example settings, with no AWS account. The examples are here and not in
// cdk.json, so that `cdk deploy` can never fall back to them.
const EXAMPLE = {
  skillId: 'amzn1.ask.skill.00000000-0000-4000-8000-000000000000',
  manufacturerName: 'Example',
  homeRegion: 'us-east-1',
  alexaRegions: 'NA,EU,FE',
  webhookUrl: 'https://devices.example.com/alexa',
  vendorId: 'M0EXAMPLE00000',
  loginDomain: 'example-login',
};

const cdk = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');
const context = Object.entries(EXAMPLE).flatMap(([key, value]) => ['--context', `${key}=${value}`]);
const flags = ['--quiet', '--strict', '--no-notices', '--no-lookups', '--no-ec2creds'];

// Hide any AWS credentials from the CDK CLI, which would otherwise call AWS to look up the account.
const withoutAws = Object.entries(process.env).filter(([name]) => !name.startsWith('AWS_'));
const { status } = spawnSync(
  process.execPath,
  [cdk, 'synth', ...flags, ...context, ...process.argv.slice(2)],
  {
    stdio: 'inherit',
    env: {
      ...Object.fromEntries(withoutAws),
      AWS_CONFIG_FILE: devNull,
      AWS_SHARED_CREDENTIALS_FILE: devNull,
      AWS_EC2_METADATA_DISABLED: 'true',
      CDK_DISABLE_CLI_TELEMETRY: 'true',
      CDK_DISABLE_VERSION_CHECK: 'true',
    },
  },
);
process.exitCode = status ?? 1;
