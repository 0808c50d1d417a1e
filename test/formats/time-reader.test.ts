import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allocate } from '../../adapters/formats/bytes.ts';
import { parseTime, TimeReader } from '../../adapters/formats/event-time.ts';

test('a time is read as it is alone, whichever of the same day came before', () => {
  const pick = fc.constantFrom;
  const clock = fc.tuple(
    pick('01', '01', '01', '01', '02'),
    pick('00', '09', '12', '23', '24', '25', ' 9', '1x'),
    pick(':', ':', ':', ':', '.'),
    pick('00', '07', '59', '60'),
    pick(':', ':', ':', ':', '-'),
    pick('00', '31', '59', '60'),
  );
  const form = fc.tuple(pick('T', ' ', '_'), pick('', 'Z', '.250', '.250Z', '+02:00', ' PM', '.5'));
  /** An hour ahead from noon on. */
  const zone = (time: number) => time - (time % 86_400_000 < 43_200_000 ? 0 : 3_600_000);
  fc.assert(
    fc.property(
      fc.array(clock, { minLength: 20, maxLength: 40 }),
      form,
      pick(undefined, zone),
      (clocks, [between, tail], zone) => {
        const reader = new TimeReader(zone);
        const block = allocate(64);
        const texts = clocks.map(([day, ...digits]) => `2022-05-${day}${between}${digits.join('')}${tail}`);
        const times = texts.map((text) => reader.read(block, 0, block.bytes.write(text)));
        expect(times).toEqual(texts.map((text) => parseTime(text, zone) ?? Number.NaN));
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});
