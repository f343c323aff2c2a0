import { awsCallOf, awsError } from '../../simulator/aws/local-aws.ts';

/** Answers with these replies in turn, then lets requests through. */
export function answerWith(service, ...replies) {
  service.interceptor = (_request, proceed) => (replies.length > 0 ? replies.shift() : proceed());
}

/** Answers every request with `reply`, or those whose body holds `text`. */
export function keepAnswering(service, reply, text = '') {
  service.interceptor = (request, proceed) => (request.body.includes(text) ? reply : proceed());
}

/**
 * Fails the AWS calls that have all the members of one of the `patterns`, such as `{service: 'sqs'}`. The error is
 * one that the SDK does not retry. With `afterEffect` the call takes effect first.
 */
export function failAws(rig, patterns, { times = Infinity, afterEffect = false } = {}) {
  let left = times;
  const affects = (call) =>
    left > 0 &&
    [patterns]
      .flat()
      .some((pattern) => Object.entries(pattern).every(([name, value]) => call[name] === value));
  const interceptor = async (request, proceed) => {
    if (!affects(awsCallOf(request))) return proceed();
    left--;
    if (afterEffect) await proceed();
    return awsError(400, 'SimulatedOutage');
  };
  // With `affects`, other calls need not go through the SDK: see `inMemory`.
  rig.system.aws.service.interceptor = Object.assign(interceptor, { affects });
}

/** Holds the next request that `matches`, once it has taken effect. `arrived` resolves then, and `release` answers it. */
export function holdAnswer(service, matches = () => true) {
  let release = () => {};
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const arrived = new Promise((resolve) => {
    service.interceptor = async (request, proceed) => {
      if (!matches(request)) return proceed();
      service.interceptor = undefined;
      const reply = await proceed();
      resolve(request);
      return (await released) ?? reply;
    };
  });
  return { arrived, release };
}
