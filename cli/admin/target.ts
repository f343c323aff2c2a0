import { type Command, Option } from 'commander';

export interface TargetOptions {
  readonly url?: string;
  readonly function?: string;
  readonly outputs?: readonly string[];
  readonly stack?: string;
  readonly awsRegion?: string;
  readonly profile?: string;
}

const collect = (file: string, earlier: string[] = []): string[] => [...earlier, file];

/** Adds the flags of a command that prints a list from the admin Lambda: the output format, and where the Lambda is. */
export function withAdminOptions(command: Command): Command {
  return withTargetOptions(
    command
      .addOption(new Option('--json', 'print only JSON').conflicts('csv'))
      .option('--csv', 'print only CSV'),
  );
}

export function withTargetOptions(command: Command): Command {
  const deployed = ['function', 'outputs', 'stack', 'awsRegion', 'profile'];
  return withDeployedOptions(command, 'admin').addOption(
    new Option('--url <url>', 'the local runner, in place of a deployed stack').conflicts(deployed),
  );
}

/** Adds the flags that say where a deployed Lambda is. */
export function withDeployedOptions(command: Command, lambda: 'admin' | 'monitor'): Command {
  return command
    .option('--outputs <file>', 'what "cdk deploy --outputs-file" wrote (default: cdk-outputs.json)', collect)
    .option('--stack <name>', "the skill's home stack, if the outputs hold several skills")
    .addOption(
      new Option('--function <name>', `the ${lambda} function's name or ARN`).conflicts(['outputs', 'stack']),
    )
    .option('--aws-region <region>', 'the home region (default: that of the outputs, the ARN or the profile)')
    .option('--profile <name>', 'the AWS profile to use');
}
