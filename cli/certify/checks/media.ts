import { sameJson } from '../../../protocol/json.ts';
import { dig, listAt } from '../../../simulator/dig.ts';
import type { Trial } from '../trial.ts';

const STREAM_MEMBERS = ['protocol', 'authorizationType', 'videoCodec', 'audioCodec'];

/** Finds a camera's answer that is well formed, so that the handlers pass it on, but that a screen could not play. */
export function faultInMedia({ command, answer, call }: Trial): string | undefined {
  const { payload } = answer.event;
  if (command?.name === 'InitiateSessionWithOffer')
    return faultInSdp(String(dig(payload, 'answer', 'value')));
  if (command?.name !== 'InitializeCameraStreams') return undefined;
  return faultInStreams(
    listAt(payload, 'cameraStreams'),
    listAt(command.payload, 'cameraStreams'),
    call?.endedAt ?? 0,
  );
}

function faultInStreams(
  streams: readonly unknown[],
  [asked]: readonly unknown[],
  now: number,
): string | undefined {
  const stream = streams.find((each) =>
    STREAM_MEMBERS.every((name) => sameJson(dig(each, name), dig(asked, name))),
  );
  if (!stream)
    return `no stream is ${STREAM_MEMBERS.map((name) => dig(asked, name)).join(', ')}, which was declared and asked for`;
  return Date.parse(String(dig(stream, 'expirationTime'))) <= now
    ? 'the stream has expired already'
    : undefined;
}

function faultInSdp(sdp: string): string | undefined {
  return /^v=0\r?\n/.test(sdp) && /^m=video /m.test(sdp)
    ? undefined
    : 'payload.answer is no SDP with a video section';
}
