import { byNameAlone, carriesOut, fails, type InterfaceCases, refuses, reports } from '../support/case.ts';

const home = { name: 'Home', identifier: 'amzn1.alexa-ask-target.shortcut.33122' };
const byVoice = { ...home, experience: { mode: 'VOICE_OPTIMIZED' } };

export const cases: InterfaceCases = {
  capabilities: ['Launcher'],
  discovery: byNameAlone('Launcher', 'target'),
  states: [reports('target', home, home), refuses('target', { name: 'Home' }, /identifier: is required/)],
  directives: [
    carriesOut('opens the target', 'LaunchTarget', home, { target: home }),
    carriesOut('keeps the experience', 'LaunchTarget', byVoice, { target: byVoice }),
    fails('passes on an error of video', 'LaunchTarget', home, 'NOT_SUBSCRIBED', {
      namespace: 'Alexa.Video',
      desired: { target: home },
      maker: { error: { type: 'NOT_SUBSCRIBED' } },
    }),
  ],
};
