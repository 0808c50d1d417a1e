/**
 * Scaling of readings. Integers and decimals stay exact: a conversion divides once, last, so it rounds only where the
 * true result has no end. Units go by their UCUM codes (https://ucum.org/ucum) and their usual symbols.
 */
import {
  addExact,
  divideExact,
  type Exact,
  exactOf,
  exactOfNumeral,
  multiplyExact,
  shiftUnits,
  subtractExact,
  whole,
} from '../../terms/exact.ts';
import { decimal, Kind, nearestDouble, type Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import type { ScalarFunction, Value } from '../definition.ts';
import { exactNumber, floatingNumber } from './arithmetic.ts';
import { pure } from './define.ts';
import { numberOf } from './numeral.ts';
import { boundedProduct } from './product.ts';
import { setting } from './settings.ts';

/** A reading x is `(x + offset) × numerator / denominator` of its quantity's first unit. */
interface Unit {
  readonly quantity: string;
  readonly numerator: Exact;
  readonly denominator: Exact;
  readonly offset: Exact;
}

/** For each quantity, a unit's names and then its `numerator[/denominator][ offset]`. All are exact by definition. */
const UNITS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  temperature: { K: '1', 'Cel °C degC': '1 273.15', '[degF] °F degF': '5/9 459.67' },
  pressure: {
    Pa: '1',
    'hPa mbar': '100',
    kPa: '1000',
    MPa: '1e6',
    bar: '1e5',
    atm: '101325',
    'mm[Hg] mmHg': '133.322387415',
    "[in_i'Hg] inHg": '3386.388640341',
    '[psi] psi': '4.4482216152605/0.00064516',
  },
  length: {
    m: '1',
    mm: '0.001',
    cm: '0.01',
    km: '1000',
    '[in_i] in': '0.0254',
    '[ft_i] ft': '0.3048',
    '[mi_i] mi': '1609.344',
  },
  speed: { 'm/s': '1', 'km/h': '1000/3600', '[mi_i]/h mph': '0.44704', '[kn_i] kn': '1852/3600' },
  acceleration: { 'm/s2 m/s²': '1', '[g]': '9.80665' },
  mass: { kg: '1', g: '0.001', mg: '1e-6', t: '1000', '[lb_av] lb': '0.45359237' },
  volume: { 'm3 m³': '1', 'L l': '0.001', 'mL ml': '1e-6', '[gal_us] gal': '0.003785411784' },
  time: { s: '1', ns: '1e-9', 'us µs': '1e-6', ms: '0.001', min: '60', h: '3600', d: '86400' },
  energy: { J: '1', kJ: '1000', MJ: '1e6', 'W.h Wh': '3600', 'kW.h kWh': '3.6e6', 'MW.h MWh': '3.6e9' },
  power: { W: '1', mW: '0.001', kW: '1000', MW: '1e6' },
  voltage: { V: '1', mV: '0.001', kV: '1000' },
  current: { A: '1', mA: '0.001' },
  concentration: { 'g/m3 g/m³': '1', 'mg/m3 mg/m³': '0.001', 'ug/m3 µg/m³': '1e-6' },
  ratio: { '1': '1', '%': '0.01', '[ppm] ppm': '1e-6', '[ppb] ppb': '1e-9' },
};

function unitNamed(name: string): Unit {
  for (const [quantity, units] of Object.entries(UNITS)) {
    const names = Object.keys(units).find((key) => key.split(' ').includes(name));
    if (names === undefined) continue;
    const [factor, offset = '0'] = units[names].split(' ');
    const [numerator, denominator = '1'] = factor.split('/');
    return {
      quantity,
      numerator: exactOfNumeral(numerator),
      denominator: exactOfNumeral(denominator),
      offset: exactOfNumeral(offset),
    };
  }
  const known = Object.values(UNITS).flatMap((units) => Object.keys(units).map((names) => names.split(' ').at(-1)));
  throw new Error(`unknown unit "${name}"; use qf:scale, or one of ${known.join(' ')}`);
}

function convert(reading: Term, from: Unit, to: Unit): Value {
  const exact = exactOf(reading);
  if (exact === undefined) return reading;
  const divisor = multiplyExact(from.denominator, to.numerator);
  const scaled = multiplyExact(addExact(exact, from.offset), multiplyExact(from.numerator, to.denominator));
  const dividend = subtractExact(scaled, multiplyExact(to.offset, divisor));
  if (reading.kind > Kind.Decimal) {
    // A quotient has a fixed number of places. To fill a double's digits it is made above 1, and its point moved back.
    const lead = String(divisor.units).length;
    const quotient = divideExact(whole(shiftUnits(dividend.units, lead)), whole(divisor.units));
    const exponent = divisor.scale - dividend.scale - quotient.scale - lead;
    const { units, scale } = exactOfNumeral(`${quotient.units}e${exponent}`);
    return floatingNumber(reading.kind, nearestDouble(units, scale));
  }
  const { units, scale } = divideExact(dividend, divisor);
  return decimal(units, scale);
}

/** `reading × factor + offset`, with SPARQL's type promotion. */
function scale(...args: Term[]): Value {
  const numbers = args.flatMap((arg) => numberOf(arg) ?? []);
  if (numbers.length < args.length) return undefined;
  const [reading, factor, offset] = numbers;
  const kind = Math.max(...numbers.map((number) => number.kind)) as Kind;
  if (kind > Kind.Decimal) return floatingNumber(kind, reading.number * factor.number + (offset?.number ?? 0));
  const product = boundedProduct(reading, factor);
  return product && exactNumber(kind, offset === undefined ? product : addExact(product, offset));
}

export const UNIT_FUNCTIONS: readonly ScalarFunction[] = [
  pure(`${QF}scale`, scale, [2, 3]),
  {
    kind: 'scalar',
    name: `${QF}convertUnit`,
    arity: [3, 3],
    prepare({ constants }) {
      const [source, target] = constants.slice(1).map((name) => name && unitNamed(name.value).quantity);
      if (source && target && source !== target)
        throw new Error(`cannot convert ${source} to ${target}; check the units`);
      const [fromUnit, toUnit] = [setting(constants[1], unitNamed), setting(constants[2], unitNamed)];
      return (value, fromName, toName) => {
        const [reading, from, to] = [numberOf(value), fromUnit(fromName), toUnit(toName)];
        return reading && from && to && from.quantity === to.quantity ? convert(reading, from, to) : undefined;
      };
    },
  },
];
