// CommonJS, so that a worker compiles each validator once and not once for each test file.
const { readFileSync } = require('node:fs');
const Ajv = require('ajv-draft-04');
const addFormats = require('ajv-formats');

// The whole schema takes seconds to compile, as it has a branch for every message, capability and property. So a
// branch is compiled only when a value comes that its `enum`s do not rule out.
const IS_SATISFIED_BY = { oneOf: (matches) => matches === 1, anyOf: (matches) => matches > 0 };

const isObject = (value) => typeof value === 'object' && value !== null;

/** False only if an `enum` proves that the value does not match. */
function mayMatch(schema, value) {
  if (!isObject(value)) return schema.enum?.includes(value) ?? true;
  for (const name in schema.properties)
    if (value[name] !== undefined && !mayMatch(schema.properties[name], value[name])) return false;
  return schema.allOf?.every((each) => mayMatch(each, value)) ?? true;
}

function compile(schema) {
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
  for (const [keyword, isSatisfiedBy] of Object.entries(IS_SATISFIED_BY)) {
    const validate = (branches, value, _parent, context) => {
      // Ajv keeps what it has compiled, by the schema object.
      const candidates = branches.filter((each) => mayMatch(each, value)).map((each) => ajv.compile(each));
      const failures = candidates.flatMap((each) => (each(value, context) ? [] : [each.errors]));
      const matches = candidates.length - failures.length;
      validate.errors = [
        ...failures.flat(),
        { keyword, message: `matches ${matches} branches of ${keyword}` },
      ];
      return isSatisfiedBy(matches);
    };
    ajv.removeKeyword(keyword).addKeyword({ keyword, validate, errors: true });
  }
  return ajv.addSchema(schema, 'amazon').getSchema('amazon');
}

let validator;

/** What Amazon's schema in `file` finds wrong with a message, or `undefined` if nothing. */
exports.errorsIn = (file, message) => {
  // A branch that is compiled alone must name the schema that its references point into.
  const absolute = (key, value) => (key === '$ref' ? `amazon${value}` : value);
  validator ??= compile(JSON.parse(readFileSync(file, 'utf8'), absolute));
  return validator(message) ? undefined : validator.errors;
};
