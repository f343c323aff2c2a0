import type { Snapshot } from '../../lambda/devices/record.ts';
import { knownState } from '../../lambda/devices/views.ts';
import { ownMember } from '../../protocol/alexa/capabilities/definition.ts';
import { planCommand } from '../../protocol/alexa/commands.ts';
import type { Capability, CommandPlan, Device, KnownState } from '../../protocol/alexa/device.ts';
import { type DeviceProperty, declaredProperties } from '../../protocol/alexa/device-properties.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { INTERFACES } from '../../protocol/alexa/interfaces/registry.ts';
import { canWake } from '../../protocol/alexa/interfaces/wake-on-lan-controller.ts';
import type { EndpointDirective } from '../../simulator/amazon/directives.ts';
import { dig } from '../../simulator/dig.ts';
import { riskOf } from './risk.ts';
import { SCRIPTS } from './scripts/index.ts';
import type { Step } from './scripts/script.ts';

/** A directive that the device declares but is not sent, and why. */
export interface Skipped {
  readonly title: string;
  readonly reason: string;
}

export const titleOf = ({
  namespace,
  instance,
  name,
}: Pick<EndpointDirective, 'namespace' | 'instance' | 'name'>): string =>
  `${instance ?? namespace.replace('Alexa.', '')}.${name}`;

export const switchesOff = ({ namespace, name }: EndpointDirective): boolean =>
  namespace === 'Alexa.PowerController' && name === 'TurnOff';

const NOTHING_KNOWN: KnownState = { current: () => undefined, remembered: () => undefined };

/** The directives to send one device, and those that restore it, worked out from its initial state. */
export class Plan {
  readonly directives: EndpointDirective[] = [];
  /** To be sent at the very end, whatever has happened. */
  readonly finalDirectives: EndpointDirective[] = [];
  readonly skipped: Skipped[] = [];
  readonly #device: Device;
  readonly #initial: KnownState;

  constructor(device: Device, snapshot: Snapshot, { risky = false }: { readonly risky?: boolean }) {
    this.#device = device;
    this.#initial = knownState(snapshot);
    for (const capability of device.endpoint.capabilities)
      if (!capability.properties?.nonControllable) this.#add(capability, risky);
    // A device that is off may refuse every other directive, so TurnOn goes first and TurnOff last.
    const rank = ({ namespace, name }: EndpointDirective): number =>
      namespace === 'Alexa.PowerController' ? (name === 'TurnOn' ? -1 : 1) : 0;
    this.directives.sort((a, b) => rank(a) - rank(b));
  }

  /**
   * The directives that restore these state keys to their initial values, and the keys that no directive can
   * restore.
   */
  restoreSteps(keys: ReadonlySet<string>): { directives: EndpointDirective[]; unrestorable: string[] } {
    const moved = declaredProperties(this.#device).filter(({ key }) => keys.has(key));
    // `powerState` is restored last, as any other directive may switch a lamp on. Just before it comes the colour
    // or the white, whichever the lamp showed: a lamp shows the one that was set last.
    const isColoured = Number(dig(this.#initial.current('color'), 'saturation')) > 0.5;
    const last = ['powerState', isColoured ? 'color' : 'colorTemperatureInKelvin'];
    const rank = ({ name }: DeviceProperty): number =>
      last.includes(name) ? last.length - last.indexOf(name) : 0;
    return {
      directives: moved
        .toSorted((a, b) => rank(a) - rank(b))
        .flatMap((property) => this.#restoreDirective(property) ?? []),
      unrestorable: moved.filter((property) => !this.#restoreDirective(property)).map(({ key }) => key),
    };
  }

  /** The state keys that a directive moves. */
  keysMovedBy(directive: EndpointDirective): string[] {
    const plan = this.#workOut(directive, this.#initial);
    const own = declaredProperties(this.#device).filter(
      ({ capability }) =>
        capability.interface === directive.namespace && capability.instance === directive.instance,
    );
    if (plan instanceof AlexaError || plan.needsState) return own.map(({ key }) => key);
    return [...(plan.desired?.keys() ?? [])];
  }

  #add(capability: Capability, risky: boolean): void {
    const { interface: namespace, instance } = capability;
    const [definition, script] = [INTERFACES.get(namespace), SCRIPTS.get(namespace)];
    if (!definition) {
      this.skipped.push({ title: namespace, reason: 'its directives are not known' });
      return;
    }
    if (canWake(this.#device, { namespace, name: 'TurnOn' })) {
      this.skipped.push({ title: 'PowerController', reason: 'only a real Echo could wake it again' });
      return;
    }
    const property = (name: string): DeviceProperty | undefined =>
      declaredProperties(this.#device).find((each) => each.capability === capability && each.name === name);
    const steps =
      script?.steps({
        capability,
        value: (name) => this.#initial.current(property(name)?.key ?? ''),
        limits: (name) => property(name)?.limits,
      }) ?? [];
    const unscripted = Object.keys(definition.directives?.() ?? {}).filter(
      (name) => !steps.some(([each]) => each === name),
    );
    for (const step of [...steps, ...unscripted.map((name): Step => [name])]) {
      const directive = this.#directiveOf(capability, step);
      const title = titleOf({ namespace, instance, name: directive.name });
      const refusal = this.#workOut(directive, NOTHING_KNOWN);
      if (refusal instanceof AlexaError) {
        // Any other refusal says that the device does not declare the directive.
        const needsPayload = refusal.type !== 'INVALID_DIRECTIVE' || refusal.message.includes('payload');
        if (needsPayload) this.skipped.push({ title, reason: 'no payload for it could be made up' });
        continue;
      }
      const risk = risky ? undefined : this.#riskOf(directive, steps.includes(step));
      if (risk) this.skipped.push({ title, reason: risk });
      else (script?.runsLast ? this.finalDirectives : this.directives).push(directive);
    }
  }

  #riskOf(directive: EndpointDirective, isScripted: boolean): string | undefined {
    if (SCRIPTS.get(directive.namespace)?.readOnly?.includes(directive.name)) return undefined;
    const risk = riskOf(this.#device);
    if (risk) return risk;
    const keys = this.keysMovedBy(directive);
    const { unrestorable } = this.restoreSteps(new Set(keys));
    const unknown = unrestorable.filter((key) => this.#initial.current(key) === undefined);
    if (!isScripted || keys.length === 0 || unknown.length < unrestorable.length)
      return 'it cannot be undone';
    return unknown.length > 0 ? `the file's state has no ${unknown.join(' or ')} to go back to` : undefined;
  }

  #restoreDirective({ key, name, capability }: DeviceProperty): EndpointDirective | undefined {
    const value = this.#initial.current(key);
    const step =
      value === undefined ? undefined : ownMember(SCRIPTS.get(capability.interface)?.restore, name)?.(value);
    const directive = step && this.#directiveOf(capability, step);
    return directive && !(this.#workOut(directive, NOTHING_KNOWN) instanceof AlexaError)
      ? directive
      : undefined;
  }

  #directiveOf(
    { interface: namespace, instance }: Capability,
    [name, payload = {}]: Step,
  ): EndpointDirective {
    return { endpointId: this.#device.endpoint.endpointId, namespace, instance, name, payload };
  }

  #workOut(directive: EndpointDirective, known: KnownState): CommandPlan | AlexaError {
    try {
      return planCommand(this.#device, { payload: {}, ...directive }, known);
    } catch (error) {
      if (error instanceof AlexaError) return error;
      throw error;
    }
  }
}
