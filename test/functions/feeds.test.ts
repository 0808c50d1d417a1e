import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Environment } from '../../engine/functions/definition.ts';
import { compileExpression } from '../../engine/functions/expression.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { double, integer, string, Term } from '../../engine/terms/term.ts';

const scope = { column: Number, functions: new FunctionRegistry(), environment: {} as Environment, base: undefined };
const termOf = (arg) => (arg instanceof Term ? arg : typeof arg === 'number' ? integer(arg) : string(arg));

function call(name, ...args) {
  const constants = args.map((arg) => ({ type: 'term', term: termOf(arg) }));
  return compileExpression({ type: 'call', name: `urn:quadrill:function:${name}`, args: constants }, scope)([]);
}

function shown(name, ...args) {
  const term = call(name, ...args);
  return term && `${term.value} ${term.datatype.split('#')[1]}`;
}

test.each([
  [1, '0.005579 string'],
  [2, '-0.0090044 string'],
  [-1, '0.78651 string'],
  [0, undefined],
  [4, undefined],
])('qf:split takes part %i of a packed value', (n, expected) => {
  expect(shown('split', '0.005579#-0.0090044#0.78651', '#', n)).toBe(expected);
});

describe('base64', () => {
  test('gives UTF-8 text, in either alphabet, padded or not', () => {
    expect(['Zm9vYg==', 'Zm9vYg', 'w7Y_'].map((text) => call('base64Text', text).value)).toEqual([
      'foob',
      'foob',
      'ö?',
    ]);
  });

  test.each(['Zm9v!', 'Zm9vY', 'Zg==Zg==', '/w=='])('refuses the damaged or binary %s as text', (text) => {
    expect(call('base64Text', text)).toBeUndefined();
  });

  test('gives the number that a text spells', () => {
    expect(shown('base64Number', btoa('21.50'))).toBe('21.50 decimal');
  });

  test('reads binary numbers as DataView does', () => {
    const types = ['Int16', 'Uint16', 'Int32', 'Uint32', 'BigInt64', 'BigUint64', 'Float32', 'Float64'];
    const cases = [fc.uint8Array({ minLength: 11, maxLength: 11 }), fc.constantFrom(...types), fc.boolean(), fc.nat(3)];
    const property = fc.property(...cases, (bytes, type, little, offset) => {
      const layout = type.replace('Big', '').toLowerCase() + (little ? 'le' : 'be');
      const term = call('base64Number', Buffer.from(bytes).toString('base64'), layout, offset);
      const expected = new DataView(bytes.buffer)[`get${type}`](offset, little);
      expect(typeof expected === 'bigint' ? BigInt(term.value) : term.number).toBe(expected);
    });
    fc.assert(property, { seed: 4, numRuns: 300 });
  });

  test('gives nothing past the last byte, and refuses an unknown layout', () => {
    expect(shown('base64Number', '/w==', 'int8')).toBe('-1 integer');
    expect(call('base64Number', '/w==', 'int16be')).toBeUndefined();
    expect(() => call('base64Number', '/w==', 'int16')).toThrow('unknown layout "int16"');
  });
});

describe('qf:parseDate', () => {
  test.each([
    [['01.07.2022 14:30', 'dd.MM.yyyy HH:mm'], '2022-07-01T14:30:00Z'],
    [['01.07.2022 14:30', 'dd.MM.yyyy HH:mm', 'Europe/Berlin'], '2022-07-01T14:30:00+02:00'],
    [['01.01.2022 14:30', 'dd.MM.yyyy HH:mm', 'Europe/Berlin'], '2022-01-01T14:30:00+01:00'],
    [['30.10.2022 02:30', 'dd.MM.yyyy HH:mm', 'Europe/Berlin'], '2022-10-30T02:30:00+02:00'],
    [['7/4/99 12:05 AM', 'M/d/yy h:mm a', '-05:00'], '1999-07-04T00:05:00-05:00'],
    [['Sun, 1 May 2022 08:00:00 +0545', 'EEE, d MMM yyyy HH:mm:ss Z', 'Asia/Tokyo'], '2022-05-01T08:00:00+05:45'],
    [['20220501T080000.123456', "yyyyMMdd'T'HHmmss.SSSSSS"], '2022-05-01T08:00:00.123456Z'],
    [['29 February 2024', 'd MMMM yyyy'], '2024-02-29T00:00:00Z'],
    [['29 February 2023', 'd MMMM yyyy'], undefined],
    [['1 Marz 2023', 'd MMMM yyyy'], undefined],
    [['2022-05-01 and more', 'yyyy-MM-dd'], undefined],
  ])('reads %j', (args, expected) => {
    expect(call('parseDate', ...args)?.value).toBe(expected);
  });

  test.each([
    [['yyyy-mm-dd HH:mm'], 'MM is the month'],
    [['yyyy-MM-ddTHH'], 'unknown pattern letter "T"'],
    [['yyyy-MM-dd hh:mm'], 'write HH'],
    [['%Y-%m-%d'], 'strftime'],
    [['yyyy-MM-dd', 'Mars/Olympus'], 'unknown time zone'],
  ])('refuses %j', (args, message) => {
    expect(() => call('parseDate', 'x', ...args)).toThrow(message);
  });
});

describe('units', () => {
  test('qf:scale is exact for decimals, and reads numbers in text', () => {
    expect(shown('scale', '3', '0.1')).toBe('0.3 decimal');
    expect(shown('scale', 615, '0.1', -40)).toBe('21.5 decimal');
    expect(shown('scale', double(1.5), 2)).toBe('3 double');
    expect(call('scale', 'warm', 2)).toBeUndefined();
  });

  test.each([
    ['98.6', '[degF]', 'Cel', '37 decimal'],
    ['-40', '°C', '°F', '-40 decimal'],
    ['21.5', 'degC', 'K', '294.65 decimal'],
    ['101325', 'Pa', 'hPa', '1013.25 decimal'],
    ['10', 'm/s', 'km/h', '36 decimal'],
    ['1', 'kn', 'km/h', '1.852 decimal'],
    ['1.5', 'kWh', 'MJ', '5.4 decimal'],
    ['2.5e-20', 'mg', 'kg', '2.5e-26 double'],
    // The doubles nearest to 1 / 3386.388640341 and 0.00064516 / 4.4482216152605.
    ['1e0', 'Pa', 'inHg', '0.0002952998330101009 double'],
    ['1e0', 'Pa', 'psi', '0.0001450377377302092 double'],
    ['1e-30', 'm/s', 'km/h', '3.6e-30 double'],
  ])('qf:convertUnit takes %s %s to %s', (value, from, to, expected) => {
    expect(shown('convertUnit', value, from, to)).toBe(expected);
  });

  test('qf:convertUnit refuses unknown units, and units of two quantities', () => {
    expect(() => call('convertUnit', 1, 'furlong', 'm')).toThrow('unknown unit "furlong"');
    expect(() => call('convertUnit', 1, 'K', 'm')).toThrow('cannot convert temperature to length');
  });
});
