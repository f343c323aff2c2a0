import { PERCENT } from '../../../protocol/alexa/capabilities/ranges.ts';
import { SOUND_MODES } from '../../../protocol/alexa/interfaces/equalizer-controller.ts';
import type { Json, JsonObject } from '../../../protocol/json.ts';
import { dig } from '../../../simulator/dig.ts';
import { each, either, fixed, otherThan, type Script, type Scripts, setBy } from './script.ts';

const HOME_SCREEN = { name: 'Home', identifier: 'amzn1.alexa-ask-target.shortcut.33122' };

const speaker: Script = {
  // Turn the volume down where there is room, so that the test is never loud.
  steps: ({ value, limits }) => {
    const { min, max } = limits('volume') ?? PERCENT;
    const volume = Number(value('volume') ?? min);
    return [
      ['SetVolume', { volume: volume - 10 >= min ? volume - 10 : Math.min(volume + 5, max) }],
      ['AdjustVolume', { volume: 5, volumeDefault: false }],
      ['SetMute', { mute: !value('muted') }],
    ];
  },
  restore: { ...setBy('SetVolume', 'volume'), muted: (mute) => ['SetMute', { mute }] },
};

const equalizer: Script = {
  steps: ({ capability, value }) => {
    const declared = (kind: string): Json[] =>
      each(dig(capability, 'configurations', kind, 'supported'), 'name');
    const [name = 'BASS'] = [...each(value('bands'), 'name'), ...declared('bands')];
    const lowest = Number(dig(capability, 'configurations', 'bands', 'range', 'minimum') ?? -1);
    return [
      ['SetBands', { bands: [{ name, value: lowest }] }],
      ['AdjustBands', { bands: [{ name, levelDelta: 1, levelDirection: 'UP' }] }],
      ['ResetBands', { bands: [{ name }] }],
      [
        'SetMode',
        { mode: otherThan(value('mode'), declared('modes')) ?? otherThan(value('mode'), SOUND_MODES) },
      ],
    ];
  },
  restore: { ...setBy('SetBands', 'bands'), ...setBy('SetMode', 'mode') },
};

export const ENTERTAINMENT: Scripts = {
  ChannelController: {
    steps: ({ value }) => [
      ['SkipChannels', { channelCount: 1 }],
      ['ChangeChannel', { channel: value('channel') ?? { number: '1' }, channelMetadata: {} }],
    ],
    restore: setBy('ChangeChannel', 'channel'),
  },
  EqualizerController: equalizer,
  InputController: {
    steps: ({ capability, value }) => [
      [
        'SelectInput',
        { input: otherThan(value('input'), each(capability.inputs, 'name')) ?? value('input') ?? 'HDMI 1' },
      ],
    ],
    restore: setBy('SelectInput', 'input'),
  },
  KeypadController: {
    steps: ({ capability }) => [['SendKeystroke', { keystroke: each(capability.keys, 'name')[0] }]],
  },
  Launcher: {
    ...fixed(['LaunchTarget', HOME_SCREEN]),
    restore: { target: (target) => ['LaunchTarget', target as JsonObject] },
  },
  // No `restore`: a recording that was made or stopped cannot be undone.
  RecordController: {
    steps: either('RecordingState', { RECORDING: 'StartRecording', NOT_RECORDING: 'StopRecording' }).steps,
  },
  SeekController: fixed(['AdjustSeekPosition', { deltaPositionMilliseconds: -1000 }]),
  Speaker: speaker,
  StepSpeaker: fixed(
    ['AdjustVolume', { volumeSteps: -1, volumeStepsDefault: false }],
    ['AdjustVolume', { volumeSteps: 1, volumeStepsDefault: false }],
    ['SetMute', { mute: false }],
  ),
};
