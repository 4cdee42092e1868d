/** A number as Java's `BigDecimal` holds it: `digits` divided by ten to the power of `scale`. */
export interface Decimal {
  digits: bigint;
  scale: number;
}

/** Jackson's limit on a number's length, used for its exponent too. */
const LONGEST = 1000;

export function parseDecimal(text: string): Decimal | undefined {
  if (text.length > LONGEST) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/.exec(text) ?? [];
  if (whole + fraction === '' || Math.abs(Number(exponent)) > LONGEST) return undefined;
  return { digits: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** The digits that it has at another scale, cut towards zero. */
export function digitsAt({ digits, scale }: Decimal, newScale: number): bigint {
  return newScale >= scale ? digits * 10n ** BigInt(newScale - scale) : digits / 10n ** BigInt(scale - newScale);
}

export function plainText({ digits, scale }: Decimal): string {
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, '0');
  return (digits < 0n ? '-' : '') + (scale > 0 ? `${text.slice(0, -scale)}.${text.slice(-scale)}` : text);
}

/** `BigDecimal.toString`. */
export function decimalText({ digits, scale }: Decimal): string {
  const text = String(digits < 0n ? -digits : digits);
  const exponent = text.length - 1 - scale;
  if (scale >= 0 && exponent >= -6) return plainText({ digits, scale });
  return `${plainText({ digits, scale: text.length - 1 })}E${exponent > 0 ? '+' : ''}${exponent}`;
}

/** `Double.toString`. */
export function doubleText(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return String(value);
  if (size === Number.MIN_VALUE) return `${Math.sign(value) * 4.9}E-324`;
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const [mantissa = '', exponent] = size >= 1e-3 && size < 1e7 ? [String(value)] : value.toExponential().split('e');
  return (mantissa.includes('.') ? mantissa : `${mantissa}.0`) + (exponent ? `E${Number(exponent)}` : '');
}
