import type { v1 } from 'ask-smapi-model';
import { ALEXA_REGIONS, type AlexaRegion, LAMBDA_REGIONS } from '../../protocol/alexa/regions.ts';
import type { StackOutputs } from '../stack-outputs.ts';
import { UsageError } from '../usage-error.ts';
import { chooseLocales } from './locales.ts';
import type { ManifestOptions } from './options.ts';

export type SkillManifest = v1.skill.Manifest.SkillManifest;
type Endpoint = { readonly endpoint: { readonly uri: string } };

const SEND_EVENTS = 'alexa::async_event:write';
const SKILL_EVENTS = ['SKILL_ACCOUNT_LINKED', 'SKILL_DISABLED'] as const;

/** Updates the backend's part of `current`, and keeps the rest: an upload replaces the whole manifest. */
export function skillManifest(
  current: SkillManifest,
  outputs: StackOutputs,
  options: ManifestOptions,
): SkillManifest {
  const endpoints = endpointsIn(outputs);
  const [first] = endpoints;
  if (!first) {
    throw new UsageError(
      'the outputs have no DirectiveEndpoint: deploy a SmartHomeSkill, with "cdk deploy --all"',
    );
  }
  const targets = { ...first[1], regions: Object.fromEntries(endpoints) };
  const { apis, events, permissions = [], privacyAndCompliance: privacy, publishingInformation } = current;
  const listings = publishingInformation?.locales ?? {};
  const served = endpoints.map(([region]) => region);
  const locales = chooseLocales(options.locales, Object.keys(listings), served);
  const nameIn = (locale: string): string =>
    required(
      options.name ?? (listings[locale] ?? Object.values(listings)[0])?.name ?? outputs('ManufacturerName'),
    );
  const ourEvents = {
    ...events,
    ...targets,
    subscriptions: [
      ...(events?.subscriptions ?? []).filter(({ eventName }) => !isOurEvent(eventName)),
      ...SKILL_EVENTS.map((eventName) => ({ eventName })),
    ],
  };

  return {
    ...current,
    manifestVersion: '1.0',
    apis: { ...apis, smartHome: { ...apis?.smartHome, protocolVersion: '3', ...targets } },
    permissions: [...permissions.filter(({ name }) => name !== SEND_EVENTS), { name: SEND_EVENTS }],
    events: options.takeEvents || otherEventEndpoints(current, outputs).length === 0 ? ourEvents : events,
    publishingInformation: {
      category: 'SMART_HOME',
      ...publishingInformation,
      locales: Object.fromEntries(locales.map((each) => [each, { ...listings[each], name: nameIn(each) }])),
    },
    ...(privacy?.locales && {
      privacyAndCompliance: {
        ...privacy,
        locales: Object.fromEntries(
          Object.entries(privacy.locales).filter(([each]) => locales.includes(each)),
        ),
      },
    }),
  };
}

export const isOurEvent = (name: string | undefined): boolean => SKILL_EVENTS.some((ours) => ours === name);

/** Where a manifest's subscriptions go, other than to this deployment. A skill sends all its events to one place. */
export function otherEventEndpoints({ events }: SkillManifest, outputs: StackOutputs): string[] {
  if (!events?.subscriptions?.length) return [];
  // The function has the same name in every region, also in one that is no longer served.
  const functionOf = (uri: string): string => uri.split(':').slice(4, 7).join(':');
  const ours = endpointsIn(outputs).map(([, { endpoint }]) => functionOf(endpoint.uri));
  const uris = [events, ...Object.values(events.regions ?? {})].flatMap(
    ({ endpoint }) => endpoint?.uri || [],
  );
  return [...new Set(uris)].filter((uri) => !ours.includes(functionOf(uri)));
}

function endpointsIn(outputs: StackOutputs): [AlexaRegion, Endpoint][] {
  return ALEXA_REGIONS.flatMap((region): [AlexaRegion, Endpoint][] => {
    const uri = outputs(`DirectiveEndpoint${region}`);
    if (uri === undefined) return [];
    if (!uri.startsWith(`arn:aws:lambda:${LAMBDA_REGIONS[region]}:`)) {
      throw new UsageError(
        `DirectiveEndpoint${region} must be the ARN of a Lambda in ${LAMBDA_REGIONS[region]}`,
      );
    }
    return [[region, { endpoint: { uri } }]];
  });
}

function required(name: string | undefined): string {
  if (!name?.trim()) throw new UsageError("--name must give the skill's name in the Alexa app");
  return name.trim();
}
