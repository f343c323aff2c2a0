import {
  type Command,
  type CommandOf,
  type Device,
  type DeviceEvent,
  defineDevice,
  lambdaWebhook,
  nodeWebhook,
  type StateAnswer,
  StateClient,
  type StateOf,
  type StatePost,
  type WebhookOptions,
} from 'cdk-alexa-smart-home/client';

// Compiled and never run. Each mistake stands beside the line that it should have been.

declare const alexa: StateClient;
const named = { friendlyName: 'Thing', displayCategories: ['OTHER' as const] };
const capabilityResources = {
  friendlyNames: [{ '@type': 'asset', value: { assetId: 'Alexa.Setting.Mode' } }],
} as const;
const range = {
  capabilityResources,
  configuration: { supportedRange: { minimumValue: 1, maximumValue: 5, precision: 1 } },
};
const inFull = { type: 'AlexaInterface', version: '3' } as const;

const lamp = defineDevice({
  ...named,
  capabilities: ['PowerController', 'Alexa.BrightnessController'],
  state: { powerState: 'ON' },
});
// @ts-expect-error
defineDevice({ ...named, capabilities: ['PowerControler'] });
// @ts-expect-error
defineDevice({ ...named, capabilities: [{ interface: 'PowerControler' }] });
// @ts-expect-error
defineDevice({ ...named, capabilities: ['PowerController'], state: { powerstate: 'ON' } });
// @ts-expect-error
defineDevice({ ...named, capabilities: ['PowerController'], state: { brightness: 5 } });

await alexa.putDevice('u', 'd', lamp);
await alexa.postState<typeof lamp>('u', 'd', {
  state: { powerState: 'ON', brightness: null, connectivity: 'OK' },
});
await alexa.postState<typeof lamp>('u', 'd', {
  state: { connectivity: { value: 'UNREACHABLE', reason: 'WIFI_BAD_PASSWORD' } },
});
// @ts-expect-error
await alexa.postState<typeof lamp>('u', 'd', { state: { powerstate: 'ON' } });
// @ts-expect-error
await alexa.postState<typeof lamp>('u', 'd', { state: { brightness: 'high' } });

const fan = defineDevice({
  ...named,
  capabilities: [{ interface: 'RangeController', instance: 'Fan.Speed', ...range }],
  state: { 'Fan.Speed': 2 },
});
// @ts-expect-error
defineDevice({ ...named, capabilities: [{ interface: 'RangeController', ...range }] });
// @ts-expect-error
defineDevice({ ...named, capabilities: [{ ...inFull, interface: 'Alexa.RangeController', ...range }] });
// @ts-expect-error
defineDevice({ ...named, capabilities: ['RangeController'] });

const lock = defineDevice({
  ...named,
  capabilities: ['LockController', 'ContactSensor'],
  state: { contact: 'DETECTED' },
});

export const handlers: WebhookOptions<typeof lamp | typeof fan | typeof lock> = {
  secret: '',
  async onCommand(command) {
    const level: number | undefined = command.desired?.brightness;
    await alexa.postState<typeof lamp | typeof fan | typeof lock>('u', 'd', { state: command.desired ?? {} });
    await alexa.postOutcome(command, { state: command.desired });
    // @ts-expect-error
    if (command.interface === 'LockController') return 'accepted';
    if (command.interface === 'Alexa.LockController') return { state: { lockState: 'JAMMED' } };
    // @ts-expect-error
    if (command.name === 'SetColor') return 'accepted';
    if (command.name === 'SetRangeValue')
      return { state: { [command.instance]: command.payload.rangeValue } };
    return { state: { brightness: level } };
  },
};
nodeWebhook(handlers);
lambdaWebhook<typeof lock>({ secret: '', onCommand: () => ({ state: { lockState: 'JAMMED' } }) });
// @ts-expect-error
lambdaWebhook<typeof lock>({ secret: '', onCommand: () => ({ state: { lockState: 'STUCK' } }) });

const modes = [
  { value: 'Up', modeResources: capabilityResources },
  { value: 'Down', modeResources: capabilityResources },
] as const;
const mixed = defineDevice({
  ...named,
  capabilities: [
    {
      interface: 'ModeController',
      instance: 'Door',
      capabilityResources,
      configuration: { supportedModes: modes },
    },
    {
      interface: 'ThermostatController',
      properties: { supported: ['lowerSetpoint', { name: 'upperSetpoint' }] },
    },
    'SecurityPanelController',
    { interface: 'Cooking', configuration: { supportedCookingModes: ['BAKE', 'OFF'] } },
    { ...inFull, interface: 'Alexa.VideoRecorder', properties: { supported: [{ name: 'storageLevel' }] } },
  ],
});
export const states: StateOf<typeof mixed>[] = [
  {
    Door: 'Up',
    lowerSetpoint: { value: 18, scale: 'CELSIUS' },
    burglaryAlarm: 'OK',
    cookingMode: 'BAKE',
    storageLevel: 75,
  },
  // @ts-expect-error
  { Door: 'Sideways' },
  // @ts-expect-error
  { targetSetpoint: { value: 18, scale: 'CELSIUS' } },
  // @ts-expect-error
  { fireAlarm: 'OK' },
  { cookingMode: 'MICROWAVE' },
  // @ts-expect-error
  { cookingMode: 7 },
];
export const isForeign = (command: CommandOf<typeof mixed>): boolean =>
  command.interface === 'Alexa.VideoRecorder';

// The types of an ordinary device stay loose.
export const loose: Device = { ...named, capabilities: ['PowerControler', { interface: 'RangeController' }] };
await alexa.postState('u', 'd', { state: { powerstate: 'ON', brightness: 'high' } });
nodeWebhook({
  secret: '',
  onCommand: (command: Command) => (command.interface === 'LockController' ? 'accepted' : {}),
});
nodeWebhook({ secret: '', onCommand: ({ desired }) => ({ state: { ...desired, anything: 1 } }) });

// So do those that a wrapper or a test double of the client meets.
export class LoggingClient extends StateClient {
  override postState(userId: string, deviceId: string, post: StatePost): Promise<StateAnswer> {
    return super.postState(userId, deviceId, post);
  }
}
export const double: Pick<StateClient, 'postState'> = {
  postState: async (_userId, _deviceId, { state }) => ({
    linked: state.connectivity === 'OK',
    changed: Object.keys(state),
    ignored: [],
    changeId: '',
  }),
};
export const idOf = ({ id }: DeviceEvent): string | number | undefined => id;
