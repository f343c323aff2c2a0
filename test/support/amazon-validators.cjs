// CommonJS, so that a worker compiles each validator once and not once for each test file.
const { readFileSync } = require('node:fs');
const Ajv = require('ajv-draft-04');
const addFormats = require('ajv-formats');

const validators = new Map();
let wholeSchema;

const namesIn = (branch) =>
  branch.oneOf?.flatMap(namesIn) ??
  branch.properties?.event?.properties?.header?.properties?.name?.enum ?? ['*'];

// The whole schema takes seconds to compile. Its branches for other message names could never match, so they are left out.
function compile(schema, name) {
  const ajv = addFormats(
    new Ajv({
      strict: false,
      unicodeRegExp: false,
      logger: false,
      validateSchema: false,
      inlineRefs: false,
      code: { optimize: false },
    }),
  );
  const oneOf = schema.oneOf.filter((branch) =>
    namesIn(branch).some((each) => each === name || each === '*'),
  );
  return oneOf.length > 0 ? ajv.compile({ ...schema, oneOf }) : undefined;
}

/** What Amazon's schema in `file` finds wrong with a message, or `undefined` if nothing. */
exports.errorsIn = (file, message) => {
  const name = message.event?.header?.name;
  wholeSchema ??= JSON.parse(readFileSync(file, 'utf8'));
  if (!validators.has(name)) validators.set(name, compile(wholeSchema, name));
  const validate = validators.get(name);
  return validate?.(message) ? undefined : (validate?.errors ?? []);
};
