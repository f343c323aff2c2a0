import { carriesOut, discovers, fails, type InterfaceCases, rejects } from '../support/case.ts';

const resolution = { width: 1280, height: 720 };
const offer = {
  protocols: ['RTSP'],
  resolutions: [resolution],
  authorizationTypes: ['NONE'],
  videoCodecs: ['H264'],
  audioCodecs: ['AAC'],
};
const camera = (...cameraStreamConfigurations) => ({
  interface: 'CameraStreamController',
  cameraStreamConfigurations,
});
const format = {
  protocol: 'RTSP',
  resolution,
  authorizationType: 'NONE',
  videoCodec: 'H264',
  audioCodec: 'AAC',
};
const stream = { ...format, uri: 'rtsp://camera.example:443/live?key=a%20b' };
const imageUri = 'https://camera.example/still.jpg';
const asked = { cameraStreams: [{ ...format, protocol: 'HLS', authorizationType: 'BEARER' }, format] };
const NAME = 'InitializeCameraStreams';

export const cases: InterfaceCases = {
  capabilities: [camera(offer)],
  discovery: [
    discovers('its streams', camera(offer), { cameraStreamConfigurations: [offer] }),
    rejects('no streams', camera(), /must have at least 1 entry/),
    rejects(
      'a misspelt codec',
      camera({ ...offer, videoCodecs: ['MJPG'] }),
      /videoCodecs\[0\]: .* mean MJPEG/,
    ),
  ],
  directives: [
    carriesOut('passes the request unfiltered and answers with the stream', NAME, asked, undefined, {
      maker: {
        payload: {
          imageUri,
          cameraStreams: [{ ...stream, expirationTime: 1_772_359_200, idleTimeoutSeconds: null }],
        },
      },
      answer: {
        name: 'Response',
        payload: { imageUri, cameraStreams: [{ ...stream, expirationTime: '2026-03-01T10:00:00Z' }] },
      },
    }),
    fails('fails when the camera names no stream', NAME, asked, 'INTERNAL_ERROR', { maker: {} }),
    fails('needs a list of streams', NAME, {}, 'INVALID_DIRECTIVE'),
  ],
};
