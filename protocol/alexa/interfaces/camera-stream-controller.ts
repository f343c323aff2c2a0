import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { listOf, timestamp, uri, wholeNumberFrom } from '../capabilities/values.ts';

const PROTOCOLS = ['RTSP', 'WEBRTC', 'HLS'] as const;
const AUTHORIZATION_TYPES = ['BASIC', 'DIGEST', 'BEARER', 'NONE'] as const;
const VIDEO_CODECS = ['H264', 'MPEG2', 'MJPEG', 'JPG'] as const;
const AUDIO_CODECS = ['G711', 'AAC', 'NONE'] as const;
const MAX_INT32 = 2 ** 31 - 1;

type Resolution = { width: number; height: number };

/** @see https://developer.amazon.com/docs/device-apis/alexa-camerastreamcontroller.html */
export const cameraStreamController = defineInterface({
  namespace: 'Alexa.CameraStreamController',
  discovery: () => ({
    cameraStreamConfigurations: listOf(
      z.looseObject({
        protocols: listOf(oneOfOrNewer(PROTOCOLS)),
        resolutions: listOf(resolution()),
        authorizationTypes: listOf(oneOfOrNewer(AUTHORIZATION_TYPES)),
        videoCodecs: listOf(oneOfOrNewer(VIDEO_CODECS)),
        audioCodecs: listOf(oneOfOrNewer(AUDIO_CODECS)),
      }),
    ),
  }),
  directives: () => ({
    // Alexa lists what the screen can play, whatever the camera declared. The maker picks.
    InitializeCameraStreams: { cameraStreams: z.array(z.unknown()) },
  }),
  answers: {
    InitializeCameraStreams: ({ read }) => {
      const stream = z.object({
        uri: uri(),
        expirationTime: z.optional(timestamp()),
        idleTimeoutSeconds: z.optional(wholeNumberFrom(1, MAX_INT32)),
        protocol: oneOfOrNewer(PROTOCOLS),
        resolution: resolution(),
        authorizationType: oneOfOrNewer(AUTHORIZATION_TYPES),
        videoCodec: oneOfOrNewer(VIDEO_CODECS),
        audioCodec: oneOfOrNewer(AUDIO_CODECS),
      });
      return { name: 'Response', payload: read({ cameraStreams: listOf(stream), imageUri: uri() }) };
    },
  },
});

function resolution(): z.ZodMiniType<Resolution, Resolution> {
  return z.strictObject({ width: wholeNumberFrom(1, MAX_INT32), height: wholeNumberFrom(1, MAX_INT32) });
}
