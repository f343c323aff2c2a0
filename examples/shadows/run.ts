// Alexa works a dimmer through its shadow, all on this machine: npx tsx examples/shadows/run.ts
import { readFileSync } from 'node:fs';
import { startLocalSkill } from 'cdk-alexa-smart-home/testing';
import { startDimmer } from './firmware.ts';

async function main(): Promise<void> {
  const { keys } = JSON.parse(readFileSync(new URL('shadow.json', import.meta.url), 'utf8'));
  const skill = await startLocalSkill({ deviceCloud: { kind: 'shadow', keys } });
  const dimmer = await startDimmer(String(skill.mqttUrl), 'dimmer-1');
  try {
    await skill.client.putDevice('ada', 'dimmer-1', {
      friendlyName: 'Hall light',
      displayCategories: ['LIGHT'],
      capabilities: ['PowerController', 'BrightnessController'],
    });
    const alexa = await skill.alexa.link('ada');
    const show = (): void => console.log(`  Alexa believes ${JSON.stringify(alexa.devices()[0]?.state)}`);

    console.log('"Alexa, turn on the hall light"');
    await alexa.send('dimmer-1', 'PowerController.TurnOn');
    show();

    console.log('"Alexa, set the hall light to 40 percent"');
    await alexa.send('dimmer-1', 'BrightnessController.SetBrightness', { payload: { brightness: 40 } });
    show();

    console.log('Someone switches it off at the wall');
    await dimmer.touch({ relay: { on: false } });
    await alexa.waitForValue('dimmer-1', 'powerState', 'OFF');
    show();
  } finally {
    await dimmer.unplug();
    await skill.stop();
  }
}

void main();
