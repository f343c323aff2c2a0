import { build, type Plugin } from 'esbuild';

// One CommonJS file loads fastest, but esbuild splits only ES modules, and into many chunks. So this joins the chunks
// that every start needs into index.js, which then exports what the on-demand files share with it.

/** Code by import path, such as `./index.js`. */
type Files = ReadonlyMap<string, string>;

const INDEX = './index.js';
/** As esbuild prints a static import of a chunk, when it does not minify. */
const CHUNK_IMPORT = /^import (?:\{([\w$,\s]*)\} from )?"(\.\/chunk-\w+\.js)";$/gm;

/**
 * Takes the output of a split build, and gives minified CommonJS.
 *
 * @throws If esbuild's parser finds an import of a start-up chunk that `CHUNK_IMPORT` missed. The bundle would
 * otherwise lack that chunk, or hold two copies of its classes.
 */
export async function joinChunks(split: Files): Promise<Files> {
  // An entry point names every chunk that it needs, also those that it reaches through another.
  const atStart = new Set([...(split.get(INDEX) ?? '').matchAll(CHUNK_IMPORT)].map(([, , path]) => path));
  // The minifier keeps exported names, and there are hundreds. So each is a number.
  const aliases = new Map<string, string>();
  const reExports: string[] = [];
  const aliasOf = (name: string, path: string): string => {
    const known = aliases.get(`${path} ${name}`);
    if (known) return known;
    const alias = `_${aliases.size}`;
    aliases.set(`${path} ${name}`, alias);
    reExports.push(`export { ${name} as ${alias} } from "${path}";`);
    return alias;
  };
  const importFromIndex = (statement: string, list = '', path: string): string => {
    if (!atStart.has(path)) return statement;
    const bindings = (list.match(/[\w$]+(?: as [\w$]+)?/g) ?? []).map((binding) => {
      const [name = '', local = name] = binding.split(' as ');
      return `${aliasOf(name, path)} as ${local}`;
    });
    return `import { ${bindings.join(', ')} } from "${INDEX}";`;
  };

  const joined = new Map<string, string>();
  for (const [path, code] of split) {
    if (path === INDEX || atStart.has(path)) continue;
    const onDemand = await compile(code.replace(CHUNK_IMPORT, importFromIndex), (imported) => {
      if (atStart.has(imported)) throw unreadImport(path, imported);
      return undefined;
    });
    joined.set(path, onDemand);
  }
  const index = await compile([split.get(INDEX), ...reExports].join('\n'), (imported) => {
    if (split.has(imported) && !atStart.has(imported)) throw unreadImport(INDEX, imported);
    return split.get(imported);
  });
  return joined.set(INDEX, index);
}

function unreadImport(importer: string, chunk: string): Error {
  return new Error(
    `${importer} imports ${chunk} in a form that join-chunks.ts cannot read. Fit CHUNK_IMPORT to esbuild's output.`,
  );
}

/** Takes in each static import for which `codeOf` gives code, and leaves all other imports as they are. */
async function compile(contents: string, codeOf: (path: string) => string | undefined): Promise<string> {
  const chunks: Plugin = {
    name: 'chunks',
    setup(build): void {
      build.onResolve({ filter: /./ }, ({ path, kind }) =>
        kind === 'import-statement' && codeOf(path) !== undefined
          ? { path, namespace: 'chunk' }
          : { external: true },
      );
      build.onLoad({ filter: /./, namespace: 'chunk' }, ({ path }) => ({ contents: codeOf(path) }));
    },
  };
  const { outputFiles } = await build({
    stdin: { contents },
    bundle: true,
    write: false,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    minify: true,
    // The thrown error says it all.
    logLevel: 'silent',
    plugins: [chunks],
  });
  return outputFiles.map(({ text }) => text).join('');
}
