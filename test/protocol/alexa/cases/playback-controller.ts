import { carriesOut, discovers, fails, type InterfaceCases, rejects } from '../support/case.ts';

const STATELESS = ['StartOver', 'Previous', 'Next', 'Rewind', 'FastForward'];
const ALL = ['Play', 'Pause', 'Stop', ...STATELESS];
const player = (...supportedOperations) => ({ interface: 'PlaybackController', supportedOperations });
const now = (state) => ({ playbackState: { state } });

export const cases: InterfaceCases = {
  capabilities: ['PlaybackController', 'PlaybackStateReporter'],
  discovery: [
    discovers('its name alone', 'PlaybackController', { supportedOperations: ALL }),
    rejects('a misspelt operation', player('Puase'), /supportedOperations\[0\]: .* mean Pause/),
  ],
  directives: [
    carriesOut('plays', 'Play', {}, now('PLAYING')),
    carriesOut('desires nothing of a player that reports nothing', 'Play', {}, undefined, {
      capabilities: [player('Play')],
    }),
    carriesOut('pauses', 'Pause', {}, now('PAUSED')),
    carriesOut('stops', 'Stop', {}, now('STOPPED')),
    ...STATELESS.map((name) => carriesOut('is passed on', name, {})),
    ...ALL.map((name) =>
      fails('is refused where it is not listed', name, {}, 'INVALID_DIRECTIVE', {
        capabilities: [player(...ALL.filter((other) => other !== name))],
      }),
    ),
  ],
};
