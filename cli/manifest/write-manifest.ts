import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { jsonText, printable } from '../printing.ts';
import { readStackOutputs, regionsLeftOutOf, type StackOutputs } from '../stack-outputs.ts';
import { UsageError } from '../usage-error.ts';
import { type AccountLinking, accountLinking } from './account-linking.ts';
import { currentLinking, currentManifest } from './current-files.ts';
import { regionOfLocale } from './locales.ts';
import type { ManifestOptions } from './options.ts';
import { isOurEvent, otherEventEndpoints, type SkillManifest, skillManifest } from './skill-manifest.ts';

const OWNER_ONLY = 0o600;
const PKCE_NOTE = [
  "If your login server demands PKCE, turn on the PKCE switch on the skill's Account Linking page afterwards.",
  '  Alexa sends none otherwise, and the file has no member for it. "doctor --authorize-url" finds out.',
];

/** Writes both files, or neither if anything is wrong. Resolves to what the user should be told. */
export async function writeManifest(options: ManifestOptions, secret: string | undefined): Promise<string> {
  const skillFile = join(options.outDir, 'skill.json');
  const linkingFile = join(options.outDir, 'account-linking.json');
  const outputs = await readStackOutputs(options.outputs, options.stack);
  const before = await currentManifest(skillFile);
  const manifest = skillManifest(before, outputs, options);
  const linking = accountLinking(await currentLinking(linkingFile), outputs, options, secret);
  const report = [
    ...describeManifest(skillFile, before, manifest),
    ...describeLeftOut(outputs),
    ...describeEvents(before, outputs, options),
    ...describeLinking(linkingFile, linking, outputs),
    ...(linking && linking.clientId !== outputs('AccountLinkingClientId') ? PKCE_NOTE : []),
    '',
    'Send to Amazon with:',
    uploadCommands(outputs('SkillId'), skillFile, linking?.clientSecret ? linkingFile : undefined),
  ];

  await save(skillFile, { manifest });
  if (linking) await save(linkingFile, { accountLinkingRequest: linking }, OWNER_ONLY);
  return report.join('\n');
}

/** Amazon applies a manifest in the background, so the account linking waits until that has succeeded. */
function uploadCommands(
  skillId: string | undefined,
  skillFile: string,
  linkingFile: string | undefined,
): string {
  const skill = `-s ${quote(skillId ?? 'SKILL_ID')}`;
  const request = linkingFile && `--account-linking-request ${quote(`file:${linkingFile}`)}`;
  return [
    `ask smapi update-skill-manifest ${skill} -g development --manifest ${quote(`file:${skillFile}`)}`,
    `while build=$(ask smapi get-skill-status ${skill} --resource manifest) &&\n    echo "$build" | grep -q IN_PROGRESS; do sleep 2; done`,
    'echo "$build" && echo "$build" | grep -q SUCCEEDED',
    ...(request ? [`ask smapi update-account-linking-info ${skill} -g development ${request}`] : []),
  ]
    .map((command) => `  ${command}`)
    .join(' &&\n');
}

function describeManifest(file: string, before: SkillManifest, after: SkillManifest): string[] {
  const regionsOf = ({ apis }: SkillManifest): string[] => Object.keys(apis?.smartHome?.regions ?? {});
  const localesOf = ({ publishingInformation }: SkillManifest): string[] =>
    Object.keys(publishingInformation?.locales ?? {});
  const [regions, locales] = [regionsOf(after), localesOf(after)];
  const gone = [...regionsOf(before), ...localesOf(before)].filter(
    (each) => ![...regions, ...locales].includes(each),
  );
  const unused = regions.filter((region) => !locales.some((locale) => regionOfLocale(locale) === region));
  return [
    `Wrote ${file}: regions ${regions.join(', ')}; locales ${locales.join(', ')}.`,
    ...(gone.length > 0 ? [`  It no longer has ${gone.join(', ')}.`] : []),
    ...(unused.length > 0 ? [`  No locale belongs to ${unused.join(', ')}. Add one with --locales.`] : []),
    ...(Object.keys(before).length === 0
      ? [
          '  It is new, and would replace any listing in the console. To keep that, first save the output of',
          '  "ask smapi get-skill-manifest" under this name, and run this again.',
        ]
      : []),
  ];
}

function describeLeftOut(outputs: StackOutputs): string[] {
  const regions = regionsLeftOutOf(outputs).join(', ');
  return regions
    ? [
        `  The stack also serves ${regions}, which the outputs lack. Write them with "cdk deploy --all", and run this again.`,
      ]
    : [];
}

function describeEvents(
  before: SkillManifest,
  outputs: StackOutputs,
  { takeEvents }: ManifestOptions,
): string[] {
  const others = otherEventEndpoints(before, outputs).join(', ');
  if (!others) return [];
  const ignored = (before.events?.subscriptions ?? [])
    .map(({ eventName }) => eventName)
    .filter((name) => !isOurEvent(name));
  return [
    takeEvents
      ? `  Skill events now go to the stack, and no longer to ${others}.`
      : `  Skill events still go to ${others}, so the stack gets none. --take-events moves them all.`,
    ...(ignored.length > 0 ? [`  The stack does nothing with ${ignored.join(', ')}.`] : []),
  ].map(printable);
}

function describeLinking(file: string, linking: AccountLinking | undefined, outputs: StackOutputs): string[] {
  if (!linking) {
    return [`Did not write ${file}: give --authorize-url, --token-url, --client-id and --scope for that.`];
  }
  if (linking.clientSecret)
    return [`Wrote ${file}. It holds the client secret: keep it out of version control.`];
  const isCognito = linking.clientId === outputs('AccountLinkingClientId');
  const command = isCognito ? outputs('AccountLinkingSecretCommand') : undefined;
  return [
    `Wrote ${file} without the client secret, which Amazon needs. Set it and run this again:`,
    `  export ACCOUNT_LINKING_CLIENT_SECRET=${command ? `"$(${command})"` : '…'}`,
  ];
}

/** Writes a temporary file and renames it, so that a full disk cannot truncate the maker's own file. */
async function save(path: string, json: unknown, mode?: number): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(draft, jsonText(json), { mode });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new UsageError(`cannot write ${path}: ${(error as NodeJS.ErrnoException).code}`);
  }
}

const quote = (word: string): string =>
  /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
