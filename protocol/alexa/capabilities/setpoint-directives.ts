import { AlexaError } from '../errors.ts';
import { ASK_THE_DEVICE, type Desired, type Request } from './definition.ts';
import {
  type Degrees,
  degreesOf,
  SETPOINTS,
  type Setpoint,
  scaleOfDevice,
  settable,
  shifted,
} from './setpoints.ts';
import { convertDifference, type Scale, type Temperature } from './temperature.ts';

/** The two setpoints of a dual-setpoint thermostat, which keeps the temperature between them. */
const BAND: readonly Setpoint[] = ['lowerSetpoint', 'upperSetpoint'];

export function setTemperature(request: Request, asked: Partial<Record<Setpoint, Temperature>>): Desired {
  const { targetSetpoint: target, lowerSetpoint: lower, upperSetpoint: upper } = asked;
  if (target && lower && upper)
    throw new AlexaError('TRIPLE_SETPOINTS_UNSUPPORTED', 'A thermostat takes at most two setpoints.');
  const first = target ?? lower ?? upper;
  if (!first) throw new AlexaError('INVALID_DIRECTIVE', 'payload: has no setpoint');
  const scale = scaleOfDevice(request) ?? first.scale;
  return lower || upper ? setEach(request, asked, scale) : setTarget(request, first, scale);
}

export function adjustTemperature(request: Request, targetSetpointDelta: Temperature): Desired {
  const scale = scaleOfDevice(request) ?? targetSetpointDelta.scale;
  const present = degreesOf(request, activeSetpoints(request), scale);
  if (!present) return ASK_THE_DEVICE;
  return inScale(shifted(request, present, convertDifference(targetSetpointDelta, scale), scale), scale);
}

/** The setpoints in use. A thermostat that has both a target and a band uses the band in AUTO and ECO. */
function activeSetpoints({ has, current }: Request): readonly Setpoint[] {
  const [first] = SETPOINTS.filter(has);
  if (!first) throw new AlexaError('INVALID_DIRECTIVE', 'The thermostat declares no setpoint.');
  // One end of a band, with no target, serves as the target.
  if (!BAND.every(has)) return [first];
  if (!has('targetSetpoint')) return BAND;
  const bandIsKnown = BAND.every((setpoint) => current(setpoint));
  const mode = current('thermostatMode');
  return bandIsKnown && (mode === 'AUTO' || mode === 'ECO' || !current('targetSetpoint'))
    ? BAND
    : ['targetSetpoint'];
}

/**
 * Applies a single temperature: to the target, or to the end of the band that the mode uses, or else to the band's
 * middle.
 */
function setTarget(request: Request, asked: Temperature, scale: Scale): Desired {
  const active = activeSetpoints(request);
  if (active !== BAND) return setEach(request, { [active[0] ?? 'targetSetpoint']: asked }, scale);
  const mode = request.current('thermostatMode');
  const heatsOrCools = mode === 'HEAT' || mode === 'EM_HEAT' || mode === 'COOL';
  const end = mode === 'COOL' ? 'upperSetpoint' : 'lowerSetpoint';
  const hasTarget = request.has('targetSetpoint');
  const setpoint = hasTarget ? 'targetSetpoint' : end;
  if (hasTarget && heatsOrCools) return setEach(request, { [setpoint]: asked }, scale);

  const degrees = settable(request, setpoint, asked, scale);
  const band = degreesOf(request, BAND, scale);
  if (heatsOrCools) return inScale(withEndMoved(request, band, [end, degrees], scale), scale);
  if (!band) return ASK_THE_DEVICE;
  const middle = band.reduce((total, [, value]) => total + value, 0) / band.length;
  const centred = shifted(request, band, degrees - middle, scale);
  return inScale(hasTarget ? [['targetSetpoint', degrees], ...centred] : centred, scale);
}

/** Sets one end of the band. The other moves too only where the two would meet. */
function withEndMoved(
  request: Request,
  band: Degrees | undefined,
  end: Degrees[number],
  scale: Scale,
): Degrees {
  const ends = new Map(band);
  const delta = end[1] - (ends.get(end[0]) ?? end[1]);
  ends.set(...end);
  const meet = (ends.get('lowerSetpoint') ?? -Infinity) >= (ends.get('upperSetpoint') ?? Infinity);
  return band && meet ? shifted(request, band, delta, scale) : [end];
}

function setEach(request: Request, asked: Partial<Record<Setpoint, Temperature>>, scale: Scale): Desired {
  if (BAND.some((end) => asked[end] && !request.has(end)))
    throw new AlexaError('DUAL_SETPOINTS_UNSUPPORTED', 'The thermostat has a single setpoint.');
  const degrees = SETPOINTS.flatMap((setpoint): Degrees => {
    const value = asked[setpoint];
    return value ? [[setpoint, settable(request, setpoint, value, scale)]] : [];
  });
  const after = new Map([...(degreesOf(request, BAND, scale) ?? []), ...degrees]);
  const crossed = (after.get('lowerSetpoint') ?? -Infinity) > (after.get('upperSetpoint') ?? Infinity);
  if (crossed && (asked.lowerSetpoint || asked.upperSetpoint))
    throw new AlexaError('INVALID_VALUE', 'lowerSetpoint must not be above upperSetpoint.');
  return inScale(degrees, scale);
}

function inScale(degrees: Degrees, scale: Scale): Desired {
  return Object.fromEntries(degrees.map(([setpoint, value]) => [setpoint, { value, scale }]));
}
