import { toEndpointId } from '../../protocol/alexa/endpoint-id.ts';
import { MINUTE } from '../../protocol/durations.ts';
import { devicePath, userPath } from '../../simulator/home/backend.ts';

export const LAMP = {
  friendlyName: 'Desk lamp',
  displayCategories: ['LIGHT'],
  capabilities: ['PowerController', 'BrightnessController'],
  state: { powerState: 'OFF', brightness: 50 },
};

/** Properties as `{powerState: 'ON', 'Fan.Speed': 3}`, with Alexa's values. */
export const valuesOf = (properties = []) =>
  Object.fromEntries([...properties].map(({ instance, name, value }) => [instance ?? name, value]));

/** The values in the payload of a ChangeReport. */
export const changedIn = (report) => valuesOf(report.event.payload.change?.properties);
export const nameOf = (message) => message.event.header.name;
export const errorOf = (answer) => answer.event.payload.type;

/** One of the maker's users, with the Amazon account that linked, if one has. */
export class Customer {
  constructor(rig, userId, account) {
    Object.assign(this, { rig, userId, account });
  }

  path(deviceId, rest = '') {
    return devicePath(this.userId, deviceId) + rest;
  }

  put(deviceId, device = LAMP) {
    return this.rig.api('PUT', this.path(deviceId), device);
  }

  /** Puts a device that must be accepted, and lets Alexa hear of it. `reports()` then starts empty. */
  async owns(deviceId, device = LAMP) {
    const { status, body } = await this.put(deviceId, device);
    if (status >= 300) throw new Error(`PUT answered ${status}: ${body.detail}`);
    await this.reports();
    return this;
  }

  /** Lets the minute pass after which a link is followed by a resync. `reports()` then starts empty. */
  async afterResync() {
    this.rig.clock.advance(MINUTE);
    await this.reports();
    return this;
  }

  post(deviceId, state, rest = {}) {
    return this.rig.api('POST', this.path(deviceId, '/state'), { state, ...rest });
  }

  async stored(deviceId) {
    return (await this.rig.api('GET', this.path(deviceId))).body.state;
  }

  async status() {
    return (await this.rig.api('GET', userPath(this.userId))).body;
  }

  /** Sends a directive such as `'PowerController.TurnOn'`. */
  say(deviceId, directive, payload = {}, instance = undefined) {
    const at = directive.lastIndexOf('.');
    const namespace = directive.startsWith('Alexa.')
      ? directive.slice(0, at)
      : `Alexa.${directive.slice(0, at)}`;
    const order = {
      endpointId: toEndpointId(deviceId),
      namespace,
      name: directive.slice(at + 1),
      instance,
      payload,
    };
    return this.rig.system.alexa.send(this.account, order);
  }

  reportState(deviceId) {
    return this.say(deviceId, 'Alexa.ReportState');
  }

  discover() {
    return this.rig.system.alexa.discover(this.account);
  }

  /** Runs the reporter, then gives the events that this account's gateway has accepted since the last call. */
  async reports() {
    await this.rig.drain();
    return this.account ? (this.rig.accepted.get(this.account) ?? []).splice(0) : [];
  }

  /** What Alexa believes, from the messages that it got. */
  alexaSees(deviceId) {
    const device = this.account.view.devices.get(toEndpointId(deviceId));
    return device && valuesOf(device.properties.values());
  }
}

export const statusesOf = async (customer) => (await customer.status()).grants.map(({ status }) => status);
