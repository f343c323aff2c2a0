import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const schemas = new Map();

/** AWS's schema of a resource type, from the copy that `cdk diff` and `cdk import` go by. */
export function schemaOf(type) {
  if (schemas.size === 0) {
    const { schema } = JSON.parse(gunzipSync(readFileSync('node_modules/aws-cdk/db.json.gz')));
    for (const each of schema.resource.entities) schemas.set(each.cloudFormationType, each);
  }
  return schemas.get(type);
}

/** The properties that CloudFormation cannot, or cannot always, change in place. */
export function replacingProperties(type) {
  const { properties } = schemaOf(type);
  const replacing = Object.keys(properties).filter(
    (name) => (properties[name].causesReplacement ?? 'no') !== 'no',
  );
  // A change to this keeps a secret, and overwrites its value.
  return [...replacing, 'GenerateSecretString'].sort();
}
