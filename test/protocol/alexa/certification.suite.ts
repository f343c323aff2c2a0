import { expect, test } from '@jest/globals';
import { LAMP } from '../../support/customer.ts';

const thermostat = (supportedModes) => ({
  interface: 'ThermostatController',
  configuration: { supportedModes },
});
const RTC = { interface: 'RTCSessionController', configuration: { isFullDuplexAudioSupported: true } };
const device = (displayCategories, ...capabilities) => ({ displayCategories, capabilities, state: {} });

export function certificationSuite(rig) {
  test.each([
    ['a lamp with a model', {}, []],
    ['a lamp with no model', { additionalAttributes: {} }, [/^additionalAttributes.model/]],
    ['a scene', { ...device(['SCENE_TRIGGER'], 'SceneController'), additionalAttributes: {} }, []],
    [
      'a property that is not reported',
      device(['LIGHT'], { interface: 'PowerController', properties: { proactivelyReported: false } }),
      [/powerState to be retrievable and proactivelyReported/],
    ],
    ['a thermostat that heats', device(['THERMOSTAT'], thermostat(['HEAT', 'OFF'])), []],
    ['a thermostat with only AUTO', device(['THERMOSTAT'], thermostat(['AUTO'])), [/HEAT or COOL/]],
    ['a thermostat with no modes', device(['THERMOSTAT'], 'ThermostatController'), [/HEAT or COOL/]],
    [
      'a camera with no stream',
      device(['CAMERA'], 'MotionSensor'),
      [/SnapshotProvider/, /RTCSessionController/],
    ],
    ['a plain doorbell', device(['DOORBELL'], 'DoorbellEventSource'), []],
    ['a video doorbell with WebRTC', device(['CAMERA', 'DOORBELL'], 'DoorbellEventSource', RTC), []],
    [
      'a video doorbell without',
      device(['CAMERA', 'DOORBELL'], 'DoorbellEventSource'),
      [/RTCSessionController/],
    ],
  ])('PUT takes %s, and says what certification would miss', async (_, members, gaps) => {
    const { status, body } = await rig
      .stranger()
      .put('thing', { ...LAMP, additionalAttributes: { model: 'M1' }, ...members });
    expect(status).toBe(201);
    const lines = body.warnings.map(({ field, message }) => `${field} ${message}`);
    expect(lines.filter((line) => line.includes('Works with Alexa'))).toEqual(
      gaps.map((gap) => expect.stringMatching(gap)),
    );
  });
}
