import { randomUUID } from 'node:crypto';
import type { Json } from '../../../protocol/json.ts';
import { dig } from '../../../simulator/dig.ts';
import { each, fixed, type Script, type Scripts, setBy } from './script.ts';

// An SDP offer with no ICE candidates, so that no camera can really connect.
const OFFER = [
  'v=0',
  'o=- 1 1 IN IP4 0.0.0.0',
  's=-',
  't=0 0',
  'a=group:BUNDLE audio video',
  ...media('audio', 111, 'opus/48000/2'),
  ...media('video', 99, 'H264/90000'),
  'a=fmtp:99 packetization-mode=1;profile-level-id=42e01f',
  '',
].join('\r\n');

function media(kind: string, format: number, codec: string): string[] {
  return [
    `m=${kind} 9 UDP/TLS/RTP/SAVPF ${format}`,
    'c=IN IP4 0.0.0.0',
    `a=mid:${kind}`,
    'a=recvonly',
    'a=rtcp-mux',
    'a=setup:actpass',
    'a=ice-ufrag:certify',
    'a=ice-pwd:thisSessionNeverConnects',
    `a=fingerprint:sha-256 ${Array(32).fill('AB').join(':')}`,
    `a=rtpmap:${format} ${codec}`,
  ];
}

const cameraStreams: Script = {
  readOnly: ['InitializeCameraStreams'],
  steps: ({ capability }) => {
    const first = (list: string): Json | undefined =>
      (dig((capability.cameraStreamConfigurations as Json[])[0], list) as Json[] | undefined)?.[0];
    const stream = {
      protocol: first('protocols'),
      resolution: first('resolutions'),
      authorizationType: first('authorizationTypes'),
      videoCodec: first('videoCodecs'),
      audioCodec: first('audioCodecs'),
    };
    return [['InitializeCameraStreams', { cameraStreams: [stream] }]];
  },
};

const rtcSession: Script = {
  readOnly: ['InitiateSessionWithOffer', 'SessionConnected', 'SessionDisconnected'],
  steps: () => {
    const sessionId = randomUUID();
    return [
      ['InitiateSessionWithOffer', { sessionId, offer: { format: 'SDP', value: OFFER } }],
      ['SessionConnected', { sessionId }],
      ['SessionDisconnected', { sessionId }],
    ];
  },
};

export const CAMERAS: Scripts = {
  CameraStreamController: cameraStreams,
  DataController: {
    readOnly: ['ReportData'],
    steps: () => {
      // An id that names nothing, so that nothing is deleted.
      const query = { queryType: 'QUERY_BY_IDENTIFIER', query: { ids: [randomUUID()] } };
      return [
        ['ReportData', query],
        ['DeleteData', query],
      ];
    },
  },
  RTCSessionController: rtcSession,
  'SmartVision.ObjectDetectionSensor': {
    // Select every class, which is what a camera reports until the customer chooses.
    steps: ({ capability }) => {
      const classes = each(dig(capability, 'configuration', 'objectDetectionConfiguration'), 'imageNetClass');
      return [
        [
          'SetObjectDetectionClasses',
          { objectDetectionClasses: classes.map((imageNetClass) => ({ imageNetClass })) },
        ],
      ];
    },
    restore: setBy('SetObjectDetectionClasses', 'objectDetectionClasses'),
  },
  'SmartVision.SnapshotProvider': { ...fixed(['GetSnapshot']), readOnly: ['GetSnapshot'] },
};
