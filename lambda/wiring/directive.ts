import type { ResponseEnvelope } from 'ask-sdk-model';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { probeIn } from '../../protocol/probe.ts';
import { AcceptGrant } from '../directives/accept-grant.ts';
import { Callers, type FindMissing } from '../directives/caller.ts';
import { Control } from '../directives/control.ts';
import { Discover, type ListDevices } from '../directives/discover.ts';
import { Dispatcher } from '../directives/dispatcher.ts';
import { arrivalOf } from '../directives/forwarding/arrival.ts';
import { OutcomeKeeper } from '../directives/outcome-keeper.ts';
import { OutcomeWaiter } from '../directives/outcome-waiter.ts';
import { ReportState } from '../directives/report-state.ts';
import { isSkillEvent } from '../directives/skill-events/is-skill-event.ts';
import { Waker } from '../directives/waker.ts';
import { Linker } from '../grants/linker.ts';
import { MissingGrants } from '../grants/missing-grants.ts';
import { Identity } from '../identity/identity.ts';
import { wireDeviceCloud } from './device-cloud.ts';
import { type DeviceState, wireDeviceState } from './device-state.ts';
import type { Host } from './host.ts';
import { openingForCommand, openingTables } from './open-ahead.ts';
import { wirePlatform } from './platform.ts';
import type { PullParts } from './pull.ts';
import { readSettings } from './settings.ts';
import { wireShadows } from './shadows.ts';
import { wireTokens } from './tokens.ts';
import { verifiable } from './verifiable.ts';

/** A directive gets a message, and a skill event an envelope. */
export type AnswerToAlexa = AlexaMessage | ResponseEnvelope;
export type DirectiveLambda = (event: unknown, context?: unknown) => Promise<AnswerToAlexa>;

export function wireDirective(host: Host): DirectiveLambda {
  const settings = readSettings('directive', host.env);
  const platform = wirePlatform(host, settings);
  const storage = { ...platform, ...wireDeviceState(platform, settings) };
  const parts = {
    ...storage,
    ...wireTokens(platform, settings),
    cloud: wireDeviceCloud(platform, settings.DEVICE_CLOUD, wireShadows(storage, settings.DEVICE_CLOUD)),
    identity: new Identity(settings.IDENTITY, platform),
    defaults: settings.DEVICE_DEFAULTS,
  };
  const findMissing = settings.PULL_DISCOVERY ? pulledOnMiss(parts) : undefined;
  const missingGrants = new MissingGrants({
    ...platform,
    hasDevices: async (userId) => (await parts.devices.list(userId)).some(({ document }) => document.device),
  });
  const callers = new Callers({ ...parts, findMissing, missingGrants });
  const control = new Control({
    ...parts,
    callers,
    waiter: new OutcomeWaiter(parts),
    keeper: new OutcomeKeeper(parts),
    waker: new Waker(parts),
  });
  const handlers = [
    openingForCommand(platform, settings.DEVICE_CLOUD, control),
    new ReportState(callers),
    new Discover({ ...parts, callers, list: settings.PULL_DISCOVERY ? pulled(parts) : stored(parts) }),
    new AcceptGrant({ ...parts, linker: new Linker({ ...parts, maxGrants: settings.MAX_GRANTS }) }),
  ];
  const dispatcher = new Dispatcher({
    ...storage,
    handlers: handlers.map((handler) => openingTables(platform, handler)),
  });
  const handler: DirectiveLambda = async (event, context) => {
    const arrival = arrivalOf({ event, region: settings.ALEXA_REGION, startedAt: host.clock.now() }, context);
    const probe = probeIn(arrival.event);
    if (probe) {
      const { answerProbe } = await import('./probe.ts');
      return answerProbe({ ...arrival, event: probe }, { ...parts, list: stored(parts) }, settings, host);
    }
    if (!isSkillEvent(arrival.event)) return dispatcher.answer(arrival);
    // Loaded on demand, with ask-sdk-core, which no directive needs.
    const { SkillEvents } = await import('../directives/skill-events/skill-events.ts');
    return new SkillEvents({ ...parts, skillId: settings.SKILL_ID }, arrival.startedAt).answer(arrival.event);
  };
  return verifiable(handler, async (asked, context) => {
    if (asked === 'dependencies')
      return (await import('./verify-directive.ts')).verifyDirective(platform, settings);
    const direct = { event: undefined, region: settings.ALEXA_REGION, startedAt: host.clock.now() };
    return { skillId: settings.SKILL_ID, region: arrivalOf(direct, context).region };
  });
}

function stored({ devices, sharedEntries }: DeviceState): ListDevices {
  return async ({ userId }) => sharedEntries.discoverable(userId, await devices.list(userId));
}

// Loaded on demand, with the code that checks, adds and removes a device, which no other directive needs.
function pulled(parts: PullParts): ListDevices {
  return async (caller, request) =>
    (await import('./pull.ts')).wirePullDiscovery(parts).list(caller, request);
}

function pulledOnMiss(parts: PullParts): FindMissing {
  return async (...miss) => (await import('./pull.ts')).wirePullOnMiss(parts).find(...miss);
}
