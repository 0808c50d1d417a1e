/** A product doubles its digits, so a few lines of squaring would fill the memory. XPath allows an overflow error. */
import { type Exact, multiplyExact } from '../../terms/exact.ts';

const MAX_DIGITS = 4000;
const MAX_UNITS = 10n ** BigInt(MAX_DIGITS);

/** For two numbers that both come from a query or its data. Undefined if it overflows. */
export function boundedProduct(a: Exact, b: Exact): Exact | undefined {
  const product = multiplyExact(a, b);
  const huge = typeof product.units === 'bigint' && (product.units >= MAX_UNITS || product.units <= -MAX_UNITS);
  return huge || product.scale > MAX_DIGITS ? undefined : product;
}
