/** Expected values are the examples of SPARQL 1.1 and of XPath's Functions and Operators, or follow from their rules. */
import { describe, expect, test } from 'vitest';
import { evaluate, show } from './evaluate.ts';

const CASES: Record<string, string> = {
  arithmetic: `
    0.1 + 0.2 → decimal 0.3
    9007199254740991 + 2 → integer 9007199254740993
    2 / 3 → decimal 0.666666666666666666
    1 / 0 → error
    -1 / 0e0 → double -INF
    "1"^^xsd:byte + "1"^^xsd:long → integer 2
    0.1 + "0.2"^^xsd:float → float 0.3
    ROUND(-2.5) → decimal -2
    ROUND(-2.5e0) → double -2
    CEIL(-0.5) → decimal 0
    ABS("-5"^^xsd:int) → integer 5
    1 + "1" → error
    math:pow(-1, "INF"^^xsd:double) → double 1
    math:exp10(-5) → double 0.00001
    math:sqrt(-1) → double NaN
    math:atan2(0, -1) = math:pi() → boolean true
    math:log("1") → error`,
  logic: `
    1 / 0 || true → boolean true
    1 / 0 || false → error
    1 / 0 && false → boolean false
    !"x"^^xsd:integer → boolean true
    !"a"@en → boolean false
    !<urn:a> → error
    2 IN (1 / 0, 2) → boolean true
    2 IN (3, 1 / 0) → error
    2 NOT IN () → boolean true
    2 NOT IN (<urn:a>, "str", 2.0) → boolean false
    IF(true, 1, 1 / 0) → integer 1
    IF("2" > 1, 1, 2) → error
    COALESCE(?absent, 1 / 0, 5) → integer 5
    BOUND(?absent) → boolean false
    false < true → boolean true
    "NaN"^^xsd:double <= "NaN"^^xsd:double → boolean false
    "NaN"^^xsd:double != "NaN"^^xsd:double → boolean true
    0.1 = "0.1"^^xsd:float → boolean true
    0.1e0 = "0.1"^^xsd:float → boolean false
    0.1 < 0.10000000000000000001 → boolean true
    "iiii"^^<urn:roman> = "iv"^^<urn:roman> → error
    <urn:a> <= <urn:a> → error`,
  strings: `
    SUBSTR("12345", 1.5, 2.6) → "234"
    SUBSTR("12345", 0, 3) → "12"
    SUBSTR("12345", 5, -3) → ""
    SUBSTR("12345", -42, 1 / 0e0) → "12345"
    SUBSTR("12345", -1 / 0e0, 1 / 0e0) → ""
    SUBSTR("a😀b"@en, 2, 1) → "😀"@en
    STRBEFORE("abc"@en, "z") → ""
    STRAFTER("abc"@en, "b"@cy) → error
    ENCODE_FOR_URI("~bébé (1)") → "~b%C3%A9b%C3%A9%20%281%29"
    LANGMATCHES("fr-BE", "FR") → boolean true
    LANGMATCHES("fry", "fr") → boolean false
    MD5("abc") → "900150983cd24fb0d6963f7d28e17f72"
    IRI("../c") → <http://example.org/c>
    IRI("urn:a> <urn:b") → error
    STRLANG("a", "en us") → error
    STRDT("a", rdf:langString) → error`,
  'regular expressions': String.raw`
    REGEX("Alice", "^ali", "i") → boolean true
    REGEX("a\nb", "a.b") → boolean false
    REGEX("a\nb", "a.b", "s") → boolean true
    REGEX("a\nb", "^b$", "m") → boolean true
    REGEX("helloworld", "hello world", "x") → boolean true
    REGEX("hello world", "hello[ ]world", "x") → boolean true
    REGEX("\f", "^[\\s\\S]$") → boolean true
    REGEX("\f", "[^\\S\\n]") → boolean false
    REGEX("\u00A0😀", "^[\\S-[a]]{2}$") → boolean true
    REGEX("😀A", "^\\S[\\S]$", "i") → boolean true
    REGEX(" \t\n\r", "\\S|[\\S]") → boolean false
    REGEX("A", "[\\s-_]") → boolean false
    REGEX(" -_", "^[\\s-_]+$") → boolean true
    REGEX("+- ", "^[+-\\s]+$") → boolean true
    REGEX("b-.", "^[\\w-.-[a]]+$") → boolean true
    REGEX("abcd", ".*", "q") → boolean false
    REGEX("Mr. B. Obama", "B. OBAMA", "iq") → boolean true
    REGEX("é٣_ x", "^\\w\\d\\i\\W\\S$") → boolean true
    REPLACE("education", "[a-z-[aeiou]]", "") → "euaio"
    REGEX("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!", "^(a+)+$") → boolean false
    REPLACE("abracadabra", "a.*?a", "*") → "*c*bra"
    REPLACE("abracadabra", "a(.)", "a$1$1") → "abbraccaddabbra"
    REPLACE("abcd", "(ab)|(a)", "[1=$1][2=$2]") → "[1=ab][2=]cd"
    REPLACE("ab"@en, "(a)", "$12\\$$0") → "a2$ab"@en
    REPLACE("😀a😀", "a", "$", "q") → "😀$😀"
    REPLACE("ab", "a", "$") → error`,
  casts: `
    xsd:integer(" 007 ") → integer 7
    xsd:integer("1.5") → error
    xsd:integer(-1.9e0) → integer -1
    xsd:integer("INF"^^xsd:double) → error
    xsd:decimal(1e-7) → decimal 0.0000001
    xsd:decimal("1e3") → error
    xsd:byte(127.9) → byte 127
    xsd:byte(128) → error
    xsd:boolean("NaN"^^xsd:double) → boolean false
    xsd:string(1.50) → "1.5"
    xsd:string(1e6) → "1.0E6"
    xsd:string("0"^^xsd:boolean) → "false"
    xsd:dateTime("2022-05-01T24:00:00.000+00:00") → dateTime 2022-05-02T00:00:00Z
    xsd:date(xsd:dateTime("2022-05-01T23:00:00-05:00")) → date 2022-05-01-05:00
    xsd:time(xsd:dateTime("2022-05-01T23:00:01.250")) → time 23:00:01.25
    xsd:dateTime(xsd:date("2022-05-01Z")) → dateTime 2022-05-01T00:00:00Z
    xsd:date(xsd:time("10:00:00")) → error
    xsd:duration("P14MT36H") → duration P1Y2M1DT12H
    xsd:yearMonthDuration(xsd:duration("P3D")) → yearMonthDuration P0M
    xsd:dayTimeDuration("P1M") → error
    xsd:duration("P1DT") → error`,
  dates: `
    HOURS("2011-01-10T14:45:13.815-05:00"^^xsd:dateTime) → integer 14
    SECONDS("1911-01-10T14:45:13.81525-05:00"^^xsd:dateTime) → decimal 13.81525
    YEAR("1999-12-31T24:00:00"^^xsd:dateTime) → integer 2000
    TIMEZONE("2011-01-10T14:45:13-05:30"^^xsd:dateTime) → dayTimeDuration -PT5H30M
    TZ("2011-01-10T14:45:13"^^xsd:dateTime) → ""
    DAY("1999-05-31-05:00"^^xsd:date) → integer 31
    YEAR("10:00:00"^^xsd:time) → error
    xsd:dateTime("2000-10-30T11:12:00") + xsd:yearMonthDuration("P1Y2M") → dateTime 2001-12-30T11:12:00
    xsd:date("2000-10-31-05:00") - xsd:yearMonthDuration("P1Y1M") → date 1999-09-30-05:00
    xsd:date("2000-10-30") - xsd:dayTimeDuration("P3DT1H15M") → date 2000-10-26
    xsd:time("23:12:00+03:00") + xsd:dayTimeDuration("P1DT3H15M") → time 02:27:00+03:00
    xsd:dateTime("2000-10-30T06:12:00-05:00") - xsd:dateTime("1999-11-28T09:00:00Z") → dayTimeDuration P337DT2H12M
    xsd:time("24:00:00") - xsd:time("23:59:59") → dayTimeDuration -PT23H59M59S
    xsd:date("2000-01-01") + xsd:yearMonthDuration("P999999Y") → error
    xsd:dayTimeDuration("PT2H10M") * 2.1 → dayTimeDuration PT4H33M
    xsd:yearMonthDuration("P2Y11M") / 1.5 → yearMonthDuration P1Y11M
    xsd:yearMonthDuration("P3Y4M") / xsd:yearMonthDuration("-P1Y4M") → decimal -2.5
    xsd:duration("P1M") - xsd:duration("P1D") → error
    xsd:time("21:30:00+10:30") = xsd:time("06:00:00-05:00") → boolean true
    xsd:date("2004-12-25Z") < xsd:date("2004-12-25-05:00") → boolean true
    xsd:duration("P1Y") = xsd:yearMonthDuration("P12M") → boolean true
    xsd:duration("P1M") < xsd:duration("P32D") → boolean true
    xsd:duration("P1M") < xsd:duration("P30D") → error
    qf:adjust(xsd:dateTime("2002-03-07T10:00:00-07:00"), xsd:duration("PT10H")) → dateTime 2002-03-08T03:00:00+10:00
    qf:adjust(xsd:dateTime("2002-03-07T10:00:00"), xsd:duration("-PT10H")) → dateTime 2002-03-07T10:00:00-10:00
    qf:adjust(xsd:date("2002-03-07-07:00"), xsd:duration("-PT10H")) → date 2002-03-06-10:00
    qf:adjust(xsd:time("10:00:00-07:00"), "") → time 10:00:00
    qf:adjust(NOW(), xsd:duration("PT15H")) → error
    NOW() - qf:eventTime(<urn:unseen>) → error
    qf:eventTime(<urn:seen>) → dateTime 1970-01-01T00:00:01.500Z
    <http://larkc.eu/csparql/sparql/jena/ext#timestamp>(<urn:seen>, <urn:p>, 1) → long 1500`,
  // A degree of the equator is 6378137 m × π / 180, and WGS 84's quarter meridian is 10001965.729 m.
  geometry: `
    ROUND(geof:distance("POINT(0 0)", "point ( 1 0 )", uom:metre)) → double 111319
    ROUND(geof:distance("POINT(5 0)", "POINT Z(5 90 3)", uom:kilometre)) → double 10002
    geof:metricDistance("<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(48 9)", "POINT(9 48)") → double 0
    geof:sfWithin("POINT(1 1)", "POLYGON((0 0, 9 0, 9 9, 0 9, 0 0), (4 4, 6 4, 5 6, 4 4))") → boolean true
    geof:sfWithin("POINT(5 5)", "POLYGON((0 0, 9 0, 9 9, 0 9, 0 0), (4 4, 6 4, 5 6, 4 4))") → boolean false
    geof:sfWithin("POINT(0 0)", "POLYGON((0 0, 9 0, 9 9, 0 0))") → boolean false
    geof:sfIntersects("POLYGON((0 0, 9 0, 9 9, 0 0))", "POINT(3 3)") → boolean true
    geof:sfContains("MULTIPOLYGON(((0 0, 1 0, 1 1, 0 0)), ((5 5, 9 5, 9 9, 5 5)))", "POINT(8 6)") → boolean true
    geof:sfContains("POINT(8 1)", "POLYGON((0 0, 9 0, 9 9, 0 0))") → boolean false`,
};

describe.each(Object.entries(CASES))('%s', (_, lines) => {
  const cases = lines
    .trim()
    .split(/\n\s*/)
    .map((line) => line.split(' → '));
  test.each(cases)('%s is %s', (text, expected) => {
    expect(show(evaluate(text))).toBe(expected);
  });
});

test('UUIDs are of version 4, and differ from call to call', () => {
  expect(evaluate('UUID()')?.value).toMatch(
    /^urn:uuid:[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
  );
  expect(show(evaluate('STRUUID() = STRUUID()'))).toBe('boolean false');
});

test('a product of thousands of digits is an overflow error', () => {
  const large = '9'.repeat(2500);
  expect(evaluate(`${large} * ${large}`)).toBeUndefined();
  expect(evaluate(`qf:scale(${large}, ${large})`)).toBeUndefined();
  const duration = `"PT0.${large}S"^^xsd:dayTimeDuration`;
  expect(evaluate(`${duration} * 1`)?.value).toBe(`PT0.${large}S`);
  expect(evaluate(`${duration} * 0.${large}`)).toBeUndefined();
});
