import { isObject, type JsonObject } from '../../protocol/json.ts';
import type { Command } from '../../protocol/maker/webhook.ts';
import { changesAtOnce } from './appliances.ts';

interface Reaction {
  /** Overrides the command's `desired` values. */
  readonly state?: JsonObject;
  readonly payload?: JsonObject;
  readonly error?: JsonObject;
  /** The device is slow: the outcome follows after this long. */
  readonly takesMs?: number;
}

/** The PIN that disarms the virtual alarm panel. */
const ALARM_PIN = '1234';

const BOLT_TRAVEL_MS = 3000;
const LINE_UP = [
  { number: '1', callSign: 'NEWS' },
  { number: '2', callSign: 'FILM' },
  { number: '5', callSign: 'SPORT' },
  { number: '9', callSign: 'KIDS' },
];
const STILL = 'https://camera.example/still.jpg';
const STREAM = {
  uri: 'rtsp://camera.example:443/live',
  protocol: 'RTSP',
  resolution: { width: 1280, height: 720 },
  authorizationType: 'NONE',
  videoCodec: 'H264',
  audioCodec: 'AAC',
  idleTimeoutSeconds: 30,
};
// An SDP answer that rejects the video (port 0), since there is none to send:
// https://www.rfc-editor.org/rfc/rfc3264#section-6
const SDP_ANSWER = 'v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nt=0 0\r\nm=video 0 UDP/TLS/RTP/SAVPF 96\r\n';

const REACTIONS = new Map<string, (payload: JsonObject, state: JsonObject) => Reaction>([
  ['Alexa.SmartVision.SnapshotProvider.GetSnapshot', () => ({ payload: { value: STILL } })],
  ['Alexa.DataController.ReportData', () => ({ payload: { data: [] } })],
  ['Alexa.LockController.Lock', () => ({ takesMs: BOLT_TRAVEL_MS })],
  ['Alexa.LockController.Unlock', () => ({ takesMs: BOLT_TRAVEL_MS })],
  ['Alexa.SecurityPanelController.Arm', arm],
  ['Alexa.SecurityPanelController.Disarm', disarm],
  ['Alexa.ChannelController.ChangeChannel', changeChannel],
  ['Alexa.ChannelController.SkipChannels', skipChannels],
  [
    'Alexa.CameraStreamController.InitializeCameraStreams',
    () => ({ payload: { cameraStreams: [STREAM], imageUri: STILL } }),
  ],
  [
    'Alexa.RTCSessionController.InitiateSessionWithOffer',
    () => ({ payload: { answer: { format: 'SDP', value: SDP_ANSWER } } }),
  ],
]);

/** What a virtual device does with a command, beyond applying `desired`. */
export function behave(command: Command, state: JsonObject): Reaction {
  if (isOffline(state)) return failure('ENDPOINT_UNREACHABLE', 'The device is offline.');
  const following = changesAtOnce(Object.keys(state), command.desired ?? {});
  if (Object.keys(following).length > 0) return { state: following };
  return REACTIONS.get(`${command.interface}.${command.name}`)?.(command.payload, state) ?? {};
}

export const isOffline = ({ connectivity }: JsonObject): boolean =>
  (isObject(connectivity) ? connectivity.value : connectivity) === 'UNREACHABLE';

function arm({ armState }: JsonObject, { burglaryAlarm }: JsonObject): Reaction {
  const alarm = isObject(burglaryAlarm) ? burglaryAlarm.value : burglaryAlarm;
  if (alarm === 'ALARM') return failure('UNCLEARED_ALARM', 'Disarm the panel to clear its alarm.');
  return { payload: { exitDelayInSeconds: armState === 'ARMED_AWAY' ? 30 : 0 } };
}

// Alexa sends no PIN when it has checked the customer's voice code itself.
function disarm({ authorization }: JsonObject, { burglaryAlarm }: JsonObject): Reaction {
  if (isObject(authorization) && authorization.value !== ALARM_PIN)
    return failure('UNAUTHORIZED', 'Wrong PIN.');
  return burglaryAlarm ? { state: { burglaryAlarm: { value: 'OK' } } } : {};
}

function changeChannel({ channel, channelMetadata }: JsonObject): Reaction {
  const names = [channel, channelMetadata]
    .flatMap((part) => (isObject(part) ? Object.values(part) : []))
    .map((name) => String(name).toUpperCase());
  const found = LINE_UP.find(({ number, callSign }) => names.includes(number) || names.includes(callSign));
  const channels = LINE_UP.map(({ number, callSign }) => `${number} (${callSign})`).join(', ');
  return found ? { state: { channel: found } } : failure('INVALID_VALUE', `The channels are ${channels}.`);
}

function skipChannels({ channelCount }: JsonObject, { channel }: JsonObject): Reaction {
  const position = LINE_UP.findIndex(({ number }) => isObject(channel) && channel.number === number);
  return { state: { channel: LINE_UP.at((Math.max(position, 0) + Number(channelCount)) % LINE_UP.length) } };
}

function failure(type: string, message: string): Reaction {
  return { error: { type, message } };
}
