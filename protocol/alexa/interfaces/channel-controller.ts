import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import { ASK_THE_DEVICE, defineInterface } from '../capabilities/definition.ts';
import { once } from '../capabilities/once.ts';
import { preprocess, text, textUpTo, wholeNumber } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

const MAX_URI_LENGTH = 2048;
const PLAIN_NUMBER = /^\d{1,9}$/;

type Channel = { number?: string; callSign?: string; affiliateCallSign?: string; uri?: string };

/** @see https://developer.amazon.com/docs/device-apis/alexa-channelcontroller.html */
export const channelController = defineInterface({
  namespace: 'Alexa.ChannelController',
  properties: {
    channel: {
      value: () =>
        channel().check(z.refine(isNamed, 'must have a number, callSign, affiliateCallSign or uri')),
    },
  },
  directives: () => ({
    ChangeChannel: {
      channel: z.optional(channel()),
      channelMetadata: z.optional(z.object({ name: z.optional(z.string()) })),
    },
    SkipChannels: { channelCount: wholeNumber() },
  }),
  desires: {
    ChangeChannel: ({ payload: asked }) => {
      if (asked.channel && isNamed(asked.channel)) return { channel: asked.channel };
      // Only the device can find a channel by its name.
      if (asked.channelMetadata?.name) return {};
      throw new AlexaError('INVALID_DIRECTIVE', 'payload: names no channel');
    },
    // A device whose line-up has gaps, or wraps around, answers with the channel that it reached.
    SkipChannels: ({ payload: { channelCount }, current }) => {
      const number = current<{ number?: string }>('channel')?.number ?? '';
      if (!PLAIN_NUMBER.test(number)) return ASK_THE_DEVICE;
      return {
        channel: { number: String(Math.max(Number(number) + channelCount, Math.min(Number(number), 1))) },
      };
    },
  },
});

/** A bare value is the channel's number. Members that are null or empty are left out. */
const channel = once((): z.ZodMiniType<Channel, Channel> => {
  const name = z.optional(text());
  const filled = ([, member]: [string, unknown]): boolean => member !== null && member !== '';
  return preprocess(
    (raw) => Object.fromEntries(Object.entries(isObject(raw) ? raw : { number: raw }).filter(filled)),
    z.object({
      number: name,
      callSign: name,
      affiliateCallSign: name,
      uri: z.optional(textUpTo(MAX_URI_LENGTH)),
    }),
  );
});

function isNamed(channel: Channel): boolean {
  return Object.values(channel).some(Boolean);
}
