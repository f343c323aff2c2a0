export const ACCOUNT = '111122223333';

const PSEUDO = { 'AWS::Partition': 'aws', 'AWS::URLSuffix': 'amazonaws.com', 'AWS::AccountId': ACCOUNT };
const NAMED_BY = ['TableName', 'FunctionName', 'LogGroupName'];

/** Synthesizes without CDK's template validator, which takes longer than all the rest. */
export function synthUnchecked(app) {
  process.env.CDK_VALIDATION = 'false';
  try {
    return app.synth();
  } finally {
    delete process.env.CDK_VALIDATION;
  }
}

/** A synthesized template, with its intrinsic functions worked out much as CloudFormation would. */
export class Template {
  #assembly;

  constructor(stack, assembly) {
    this.name = stack.stackName;
    this.region = stack.environment.region;
    this.json = stack.template;
    this.dependsOn = stack.dependencies.flatMap(({ stackName }) => stackName ?? []);
    this.#assembly = assembly;
  }

  /** The template of one stack, with no checker run on it. */
  static of(stack) {
    const assembly = synthUnchecked(stack.node.root);
    return new Template(assembly.getStackArtifact(stack.artifactId), assembly);
  }

  /** The resources of a type, such as `SQS::Queue`: their resolved properties, with `id` and `DeletionPolicy`. */
  all(type) {
    return Object.entries(this.json.Resources ?? {})
      .filter(([, { Type }]) => Type === `AWS::${type}`)
      .map(([id, { Properties, DeletionPolicy }]) => ({ id, DeletionPolicy, ...this.resolve(Properties) }));
  }

  one(type) {
    const found = this.all(type);
    if (found.length !== 1) throw new Error(`${this.name} has ${found.length} of ${type}`);
    return found[0];
  }

  get outputs() {
    const entries = Object.entries(this.json.Outputs ?? {});
    return Object.fromEntries(entries.map(([key, { Value }]) => [key, this.resolve(Value)]));
  }

  /** Each function with its short name, such as `directive`, and the statements of its role. */
  get lambdas() {
    return this.all('Lambda::Function').map((lambda) => ({
      ...lambda,
      region: this.region,
      name:
        lambda.Environment?.Variables.HOME_ALIAS && lambda.FunctionName.endsWith('-directive')
          ? 'forwarder'
          : lambda.FunctionName.split('-').at(-1),
      statements: this.statementsOf(lambda.Role.replace(/\.Arn$/, '')),
    }));
  }

  /** The secrets that it makes, as they will exist. */
  get secrets() {
    return this.all('SecretsManager::Secret').map(({ id, KmsKeyId }) => ({
      arn: this.#ref(id),
      keyArn: KmsKeyId,
    }));
  }

  lambda(name) {
    return this.lambdas.find((lambda) => lambda.name === name);
  }

  statementsOf(roleId) {
    return this.all('IAM::Policy')
      .filter(({ Roles }) => Roles.includes(roleId))
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement)
      .map((statement) => ({
        ...statement,
        Action: [statement.Action].flat(),
        Resource: [statement.Resource].flat(),
      }));
  }

  /** A value that AWS makes up becomes the logical id, with the attribute after a dot. */
  resolve(value) {
    if (Array.isArray(value)) return value.map((each) => this.resolve(each));
    if (typeof value !== 'object' || value === null) return value;
    if (value.Ref === 'AWS::Region') return this.region;
    if (value.Ref) return PSEUDO[value.Ref] ?? this.#ref(value.Ref);
    if (value['Fn::GetAtt']) return this.#attribute(...value['Fn::GetAtt']);
    if (value['Fn::Join']) return this.resolve(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
    if (value['Fn::ImportValue']) return this.#imported(value['Fn::ImportValue']);
    if (value['Fn::GetStackOutput']) {
      const { StackName, OutputName } = value['Fn::GetStackOutput'];
      return new Template(this.#assembly.getStackByName(StackName), this.#assembly).outputs[OutputName];
    }
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, this.resolve(each)]));
  }

  /** An export is seen only in its own region. */
  #imported(name) {
    const found = this.#assembly.stacks
      .filter(({ environment }) => environment.region === this.region)
      .flatMap((stack) => Object.values(stack.template.Outputs ?? {}).map((output) => ({ stack, output })))
      .find(({ output }) => output.Export?.Name === name);
    if (!found) throw new Error(`No export named ${name} found in ${this.region}`);
    return new Template(found.stack, this.#assembly).resolve(found.output.Value);
  }

  #ref(id) {
    const { Type, Properties = {} } = this.json.Resources[id] ?? {};
    if (Type === 'AWS::Lambda::Alias') {
      return `${this.#arn('lambda')}function:${this.resolve(Properties.FunctionName)}:${Properties.Name}`;
    }
    if (Type === 'AWS::SecretsManager::Secret')
      return `${this.#arn('secretsmanager')}secret:${Properties.Name ?? id}-Ab12Cd`;
    if (Type === 'AWS::ApiGateway::Stage') return Properties.StageName;
    if (Type === 'AWS::Cognito::UserPoolDomain') return Properties.Domain;
    return NAMED_BY.map((name) => Properties[name]).find((name) => typeof name === 'string') ?? id;
  }

  #attribute(id, attribute) {
    const { Type, Properties = {} } = this.json.Resources[id];
    const arn = {
      'AWS::SQS::Queue': `${this.#arn('sqs')}${Properties.QueueName}`,
      'AWS::Logs::LogGroup': `${this.#arn('logs')}log-group:${Properties.LogGroupName}:*`,
      'AWS::KMS::Key': `${this.#arn('kms')}key/${id}`,
    }[Type];
    return (attribute === 'Arn' && arn) || `${id}.${attribute}`;
  }

  #arn(service) {
    return `arn:aws:${service}:${this.region}:${ACCOUNT}:`;
  }
}
