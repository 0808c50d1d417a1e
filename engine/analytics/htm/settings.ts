/** Every parameter of a model, the presets, and the rules that hold between parameters. docs/htm.md explains each. */
import { TimeEncoder } from './encoders.ts';
import type { LikelihoodSettings } from './likelihood.ts';
import type { NetworkShape } from './network.ts';
import { FULL } from './numbers.ts';

export interface HtmSettings extends LikelihoodSettings {
  readonly seed: number;
  readonly min?: number;
  readonly max?: number;
  readonly resolution?: number;
  readonly buckets: number;
  readonly encoder: 'random' | 'scalar';
  readonly valueBits: number;
  readonly valueActiveBits: number;
  /** 0 for no time encoder. */
  readonly timeActiveBits: number;
  readonly timeRadiusHours: number;
  readonly timePeriodHours: number;

  readonly columns: number;
  readonly activeColumns: number;
  readonly poolerPotential: number;
  readonly poolerConnected: number;
  readonly poolerIncrement: number;
  readonly poolerDecrement: number;

  readonly cellsPerColumn: number;
  readonly activationThreshold: number;
  readonly matchingThreshold: number;
  /** 0 where only an active segment makes its column expected. */
  readonly expectationThreshold: number;
  readonly newSynapses: number;
  readonly maxSynapses: number;
  readonly maxSegments: number;
  readonly initialPermanence: number;
  readonly connectedPermanence: number;
  readonly permanenceIncrement: number;
  readonly permanenceDecrement: number;
  readonly wrongPredictionDecrement: number;

  readonly rangeRule: boolean;
  readonly rangeTolerance: number;
}

const DEFAULT: HtmSettings = {
  seed: 1,
  buckets: 130,
  encoder: 'random',
  valueBits: 400,
  valueActiveBits: 21,
  timeActiveBits: 11,
  timeRadiusHours: 9.49,
  timePeriodHours: 24,
  columns: 2048,
  activeColumns: 40,
  poolerPotential: 0.8,
  poolerConnected: 0.2,
  poolerIncrement: 0.003,
  poolerDecrement: 0.002,
  cellsPerColumn: 32,
  activationThreshold: 13,
  matchingThreshold: 8,
  expectationThreshold: 8,
  newSynapses: 20,
  maxSynapses: 32,
  maxSegments: 8192,
  initialPermanence: 0.21,
  connectedPermanence: 0.5,
  permanenceIncrement: 0.1,
  permanenceDecrement: 0.02,
  wrongPredictionDecrement: 0,
  probation: 400,
  averaging: 10,
  history: 8640,
  refitEvery: 100,
  rangeRule: true,
  rangeTolerance: 0.05,
};

const WEARABLE: HtmSettings = {
  ...DEFAULT,
  resolution: 0.3,
  valueBits: 2000,
  valueActiveBits: 141,
  timeActiveBits: 0,
  poolerConnected: 0.1,
  poolerIncrement: 0.0001,
  poolerDecrement: 0.0005,
  activationThreshold: 12,
  matchingThreshold: 9,
  expectationThreshold: 0,
  newSynapses: 20,
  maxSynapses: 32,
  initialPermanence: 0.21,
  connectedPermanence: 0.5,
  permanenceIncrement: 0.1,
  permanenceDecrement: 0.1,
  wrongPredictionDecrement: 0,
};

const PRESETS = { default: DEFAULT, wearable: WEARABLE };

export type HtmOptions = Partial<HtmSettings> & { readonly preset?: keyof typeof PRESETS };

/** The kernel numbers cells in 16 bits, and has room for this many inputs. */
const MAX_CELLS = 65_536;
const MAX_INPUTS = 16_384;
/** Columns × inputs. It keeps the largest network well within an arena. */
const MAX_POOLER_SYNAPSES = 2 ** 26;
const HOUR = 3_600_000;

/** Each pair is a parameter and one that it may not exceed. */
const ORDERED = [
  ['min', 'max'],
  ['valueActiveBits', 'valueBits'],
  ['activeColumns', 'columns'],
  ['matchingThreshold', 'activationThreshold'],
  ['activationThreshold', 'maxSynapses'],
  ['expectationThreshold', 'maxSynapses'],
  ['matchingThreshold', 'newSynapses'],
  ['newSynapses', 'maxSynapses'],
  // A new segment has a synapse for each column that was active. With fewer, it would never match, and nothing be learnt.
  ['matchingThreshold', 'activeColumns'],
  ['averaging', 'history'],
] as const;

/** Takes options that are each within their own limits, and throws if they do not go together. */
export function settingsOf({ preset = 'default', ...given }: HtmOptions): HtmSettings {
  const settings = { ...PRESETS[preset], ...given };
  const { min, max, columns, cellsPerColumn, valueBits, valueActiveBits, timeActiveBits } = settings;
  if ((min === undefined) !== (max === undefined)) throw new Error('give both "min" and "max", or neither');
  for (const [smaller, larger] of ORDERED) {
    if ((settings[smaller] ?? 0) <= (settings[larger] ?? 0)) continue;
    throw new Error(`"${smaller}" (${settings[smaller]}) must not be above "${larger}" (${settings[larger]})`);
  }
  if (settings.encoder === 'scalar' && min === max) throw new Error('the scalar encoder needs a "min" below a "max"');
  if (settings.encoder === 'scalar' && (given.resolution ?? given.buckets) !== undefined)
    throw new Error('the scalar encoder takes no "resolution" or "buckets"; "valueBits" sets how fine it is');
  if (valueBits < 2 * valueActiveBits)
    throw new Error(`"valueBits" (${valueBits}) must be at least twice "valueActiveBits" (${valueActiveBits})`);
  if (timeActiveBits > 0 && settings.timeRadiusHours >= settings.timePeriodHours)
    throw new Error(`"timeRadiusHours" (${settings.timeRadiusHours}) must be below "timePeriodHours"`);
  if (columns * cellsPerColumn > MAX_CELLS)
    throw new Error(`"columns" × "cellsPerColumn" is ${columns * cellsPerColumn}, and may be at most ${MAX_CELLS}`);
  const { inputs } = shapeOf(settings).pooler;
  const most = Math.min(MAX_INPUTS, Math.floor(MAX_POOLER_SYNAPSES / columns));
  if (inputs > most)
    throw new Error(
      `the encoders have ${inputs} bits, and may have at most ${most}; lower "valueBits" or raise "timeRadiusHours"`,
    );
  // A range that the user gives says more than the preset's resolution.
  return min !== max && given.resolution === undefined ? { ...settings, resolution: undefined } : settings;
}

export function timeEncoderOf({ timeActiveBits, timeRadiusHours, timePeriodHours }: HtmSettings): TimeEncoder {
  return new TimeEncoder(timeActiveBits, timeRadiusHours * HOUR, timePeriodHours * HOUR);
}

export function shapeOf(settings: HtmSettings): NetworkShape {
  const steps = (permanence: number): number => (permanence === 0 ? 0 : Math.max(1, Math.round(permanence * FULL)));
  return {
    seed: settings.seed,
    pooler: {
      inputs: settings.valueBits + timeEncoderOf(settings).bits,
      columns: settings.columns,
      activeColumns: settings.activeColumns,
      potential: Math.round(settings.poolerPotential * 65_536),
      connected: steps(settings.poolerConnected),
      increment: steps(settings.poolerIncrement),
      decrement: steps(settings.poolerDecrement),
    },
    memory: {
      cellsPerColumn: settings.cellsPerColumn,
      activationThreshold: settings.activationThreshold,
      matchingThreshold: settings.matchingThreshold,
      expectationThreshold: settings.expectationThreshold || settings.maxSynapses + 1,
      newSynapses: settings.newSynapses,
      maxSynapses: settings.maxSynapses,
      maxSegments: settings.maxSegments,
      initial: steps(settings.initialPermanence),
      connected: steps(settings.connectedPermanence),
      increment: steps(settings.permanenceIncrement),
      decrement: steps(settings.permanenceDecrement),
      punishment: steps(settings.wrongPredictionDecrement),
    },
  };
}
