// The one list of what Amazon's pages allow and its validation schema does not. Each exception removes or
// replaces only its own part of a message, so that the schema still judges the rest.

const UNKNOWN_MESSAGES = [
  'Alexa.Discovery/DeleteReport',
  'Alexa.Safety/ErrorResponse',
  'Alexa.Video/ErrorResponse',
];
// The last two are those that the tests pass through.
const UNKNOWN_INTERFACES = `ConsentManagement.ConsentRequiredReporter Cooking.FoodTemperatureController
  Cooking.FoodTemperatureSensor Cooking.TemperatureController Cooking.TemperatureSensor DataController
  DeviceUsage.Estimation DeviceUsage.Meter HumiditySensor InventoryUsageSensor KeypadController
  PlaybackStateReporter ProactiveNotificationSource SimpleEventSource SmartVision.ObjectDetectionSensor
  SmartVision.SnapshotProvider ThermostatController.Configuration ThermostatController.Schedule
  ThermostatController.HVAC.Components VideoRecorder Custom.Acme.Brewer`
  .split(/\s+/)
  .map((name) => `Alexa.${name}`);
const NEWER_ERRORS = `DEVICE_STUCK DO_NOT_DISTURB_MODE ENDPOINT_CONTROL_UNAVAILABLE INSUFFICIENT_RESOURCE
  MAINTENANCE_REQUIRED NOT_SUPPORTED_WITH_CURRENT_BATTERY_CHARGE_STATE PARTNER_APPLICATION_REDIRECTION
  UNABLE_TO_CHARGE`.split(/\s+/);
const NEWER_PROPERTIES = ['adaptiveRecoveryStatus', 'battery', 'cookingStatus'];
// Live skills send further members in these objects, which the schema closes. It judges those that it names.
const CLOSED_OBJECTS = {
  'Alexa.EqualizerController': { configurations: 'bands modes' },
  'Alexa.ModeController': { configuration: 'ordered supportedModes' },
  'Alexa.RangeController': {
    configuration: 'supportedRange presets unitOfMeasure',
    properties: 'supported proactivelyReported retrievable nonControllable',
  },
  'Alexa.SecurityPanelController': {
    configuration:
      'supportedArmStates supportedAuthorizationTypes supportedCredentialTypes supportsArmInstant',
  },
  'Alexa.ThermostatController': { configuration: 'supportedModes supportsScheduling' },
};
const NEWER_VERSIONS = {
  'Alexa.EndpointHealth': ['3.1', '3.2'],
  'Alexa.ThermostatController': ['3.1', '3.2'],
};
const NEWER_THERMOSTAT_MODES = ['EM_HEAT', 'CUSTOM'];
const NEWER_CATEGORIES = `AIR_CONDITIONER AIR_FRESHENER AIR_PURIFIER AIR_QUALITY_MONITOR ALEXA_VOICE_ENABLED
  AUTO_ACCESSORY BLUETOOTH_SPEAKER CHRISTMAS_TREE COFFEE_MAKER DISHWASHER DRYER HEADPHONES HUB PRINTER REMOTE
  ROUTER SECURITY_SYSTEM SLOW_COOKER VACUUM_CLEANER VEHICLE WASHER WATER_HEATER`.split(/\s+/);
const NEWER_CAMERA_VALUES = { HLS: 'RTSP', BEARER: 'BASIC' };
const LONGEST_FRIENDLY_NAME = { pages: 256, schema: 128 };
// Water heaters and ovens are thermostats too, and any setpoint in kelvin is above this.
const FARTHEST_SETPOINT = 100;

/** A copy of `message` without the exceptions, or `undefined` if the schema lacks its whole kind. */
export function withinSchema<T>(message: T): T | undefined {
  const copy = JSON.parse(JSON.stringify(message));
  const { header, payload } = copy.event ?? {};
  if (UNKNOWN_MESSAGES.includes(`${header?.namespace}/${header?.name}`)) return undefined;
  if (UNKNOWN_INTERFACES.includes(header?.namespace)) return undefined;
  if (NEWER_ERRORS.includes(payload?.type))
    copy.event.payload = { type: 'ENDPOINT_BUSY', message: payload.message };

  // The page allows a space in an id.
  for (const named of [copy.event?.endpoint, ...(payload?.endpoints ?? [])])
    if (named?.endpointId) named.endpointId = named.endpointId.replaceAll(' ', '_');
  for (const holder of [copy.context, payload?.change])
    if (Array.isArray(holder?.properties)) holder.properties = holder.properties.flatMap(olderProperty);
  for (const endpoint of payload?.endpoints ?? []) makeEndpointOlder(endpoint);
  for (const stream of payload?.cameraStreams ?? []) {
    stream.protocol = olderCameraValue(stream.protocol);
    stream.authorizationType = olderCameraValue(stream.authorizationType);
  }
  return copy;
}

function olderProperty(property) {
  if (UNKNOWN_INTERFACES.includes(property.namespace) || NEWER_PROPERTIES.includes(property.name)) return [];
  if (property.namespace !== 'Alexa.ThermostatController') return [property];
  if (NEWER_THERMOSTAT_MODES.includes(property.value)) return [{ ...property, value: 'HEAT' }];
  const degrees = property.value?.value;
  if (typeof degrees !== 'number' || Math.abs(degrees) <= FARTHEST_SETPOINT) return [property];
  return [{ ...property, value: { ...property.value, value: FARTHEST_SETPOINT } }];
}

function makeEndpointOlder(endpoint) {
  const name = endpoint.friendlyName;
  if (typeof name === 'string' && name.length <= LONGEST_FRIENDLY_NAME.pages)
    endpoint.friendlyName = name.slice(0, LONGEST_FRIENDLY_NAME.schema);
  endpoint.displayCategories &&= replacing(endpoint.displayCategories, (category) =>
    NEWER_CATEGORIES.includes(category) ? 'OTHER' : category,
  );
  endpoint.capabilities &&= endpoint.capabilities.filter(
    (each) => !UNKNOWN_INTERFACES.includes(each.interface),
  );
  for (const capability of endpoint.capabilities ?? []) makeCapabilityOlder(capability);
}

function makeCapabilityOlder(capability) {
  const { configuration, properties, cameraStreamConfigurations } = capability;
  if (capability.interface === 'Alexa.ThermostatController' && configuration?.supportedModes)
    configuration.supportedModes = configuration.supportedModes.filter(
      (mode) => !NEWER_THERMOSTAT_MODES.includes(mode),
    );
  if (properties?.supported)
    properties.supported = properties.supported.filter(({ name }) => !NEWER_PROPERTIES.includes(name));
  for (const [member, named] of Object.entries(CLOSED_OBJECTS[capability.interface] ?? {}))
    for (const name of Object.keys(capability[member] ?? {}))
      if (!named.split(' ').includes(name)) delete capability[member][name];
  // The page lets a replenishment id follow in a later report.
  if (capability.interface === 'Alexa.InventoryLevelSensor') configuration.replenishment ??= {};
  if (NEWER_VERSIONS[capability.interface]?.includes(capability.version)) capability.version = '3';
  capability.cameraStreamConfigurations &&= replacing(cameraStreamConfigurations, (each) => ({
    ...each,
    protocols: replacing(each.protocols, olderCameraValue),
    authorizationTypes: replacing(each.authorizationTypes, olderCameraValue),
  }));
}

function olderCameraValue(value) {
  return NEWER_CAMERA_VALUES[value] ?? value;
}

/** Replaces entries without making duplicates. A list that came with duplicates is left for the schema to refuse. */
function replacing(entries, replace) {
  const distinct = (list) => [...new Map(list.map((entry) => [JSON.stringify(entry), entry])).values()];
  return distinct(entries).length === entries.length ? distinct(entries.map(replace)) : entries;
}
