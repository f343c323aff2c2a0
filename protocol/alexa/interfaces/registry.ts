import type { AlexaInterface } from '../capabilities/definition.ts';
import { alexa } from './alexa.ts';
import { brightnessController } from './brightness-controller.ts';
import { cameraStreamController } from './camera-stream-controller.ts';
import { channelController } from './channel-controller.ts';
import { colorController } from './color-controller.ts';
import { colorTemperatureController } from './color-temperature-controller.ts';
import { consentManagementConsentRequiredReporter } from './consent-management-consent-required-reporter.ts';
import { contactSensor } from './contact-sensor.ts';
import { cooking } from './cooking.ts';
import { cookingFoodTemperatureController } from './cooking-food-temperature-controller.ts';
import { cookingFoodTemperatureSensor } from './cooking-food-temperature-sensor.ts';
import { cookingPresetController } from './cooking-preset-controller.ts';
import { cookingTemperatureController } from './cooking-temperature-controller.ts';
import { cookingTemperatureSensor } from './cooking-temperature-sensor.ts';
import { cookingTimeController } from './cooking-time-controller.ts';
import { dataController } from './data-controller.ts';
import { deviceUsageEstimation } from './device-usage-estimation.ts';
import { deviceUsageMeter } from './device-usage-meter.ts';
import { doorbellEventSource } from './doorbell-event-source.ts';
import { endpointHealth } from './endpoint-health.ts';
import { equalizerController } from './equalizer-controller.ts';
import { humiditySensor } from './humidity-sensor.ts';
import { inputController } from './input-controller.ts';
import { inventoryLevelSensor } from './inventory-level-sensor.ts';
import { inventoryUsageSensor } from './inventory-usage-sensor.ts';
import { keypadController } from './keypad-controller.ts';
import { launcher } from './launcher.ts';
import { lockController } from './lock-controller.ts';
import { modeController } from './mode-controller.ts';
import { motionSensor } from './motion-sensor.ts';
import { percentageController } from './percentage-controller.ts';
import { playbackController } from './playback-controller.ts';
import { playbackStateReporter } from './playback-state-reporter.ts';
import { powerController } from './power-controller.ts';
import { powerLevelController } from './power-level-controller.ts';
import { proactiveNotificationSource } from './proactive-notification-source.ts';
import { rangeController } from './range-controller.ts';
import { recordController } from './record-controller.ts';
import { rtcSessionController } from './rtc-session-controller.ts';
import { sceneController } from './scene-controller.ts';
import { securityPanelController } from './security-panel-controller.ts';
import { seekController } from './seek-controller.ts';
import { simpleEventSource } from './simple-event-source.ts';
import { smartVisionObjectDetectionSensor } from './smart-vision-object-detection-sensor.ts';
import { smartVisionSnapshotProvider } from './smart-vision-snapshot-provider.ts';
import { speaker } from './speaker.ts';
import { stepSpeaker } from './step-speaker.ts';
import { temperatureSensor } from './temperature-sensor.ts';
import { thermostatController } from './thermostat-controller.ts';
import { thermostatControllerHvacComponents } from './thermostat-controller-hvac-components.ts';
import { timeHoldController } from './time-hold-controller.ts';
import { toggleController } from './toggle-controller.ts';
import { wakeOnLanController } from './wake-on-lan-controller.ts';

const DEFINITIONS = [
  alexa,
  brightnessController,
  cameraStreamController,
  channelController,
  colorController,
  colorTemperatureController,
  consentManagementConsentRequiredReporter,
  contactSensor,
  cookingFoodTemperatureController,
  cookingFoodTemperatureSensor,
  cookingPresetController,
  cookingTemperatureController,
  cookingTemperatureSensor,
  cookingTimeController,
  cooking,
  dataController,
  deviceUsageEstimation,
  deviceUsageMeter,
  doorbellEventSource,
  endpointHealth,
  equalizerController,
  humiditySensor,
  inputController,
  inventoryLevelSensor,
  inventoryUsageSensor,
  keypadController,
  launcher,
  lockController,
  modeController,
  motionSensor,
  percentageController,
  playbackController,
  playbackStateReporter,
  powerController,
  powerLevelController,
  proactiveNotificationSource,
  rangeController,
  recordController,
  rtcSessionController,
  sceneController,
  securityPanelController,
  seekController,
  simpleEventSource,
  smartVisionObjectDetectionSensor,
  smartVisionSnapshotProvider,
  speaker,
  stepSpeaker,
  temperatureSensor,
  thermostatControllerHvacComponents,
  thermostatController,
  timeHoldController,
  toggleController,
  wakeOnLanController,
] as const;

/** The static types of all known interfaces, as a union. */
export type KnownInterface = NonNullable<(typeof DEFINITIONS)[number]['types']>;

/** Every interface that is checked here, by namespace. */
export const INTERFACES: ReadonlyMap<string, AlexaInterface> = new Map(
  DEFINITIONS.map((definition) => [definition.namespace, definition]),
);

const SKILL_NAMESPACES = ['Alexa.Authorization', 'Alexa.Discovery'];

/**
 * Whether an interface is foreign: not in the registry, so that its capabilities and messages pass through
 * unchecked.
 */
export function isForeign(namespace: string): boolean {
  return !INTERFACES.has(namespace) && !SKILL_NAMESPACES.includes(namespace);
}
