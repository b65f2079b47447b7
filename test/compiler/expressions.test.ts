import { describe, expect, it } from 'vitest';
import { values } from './support.js';

const source = { sql: "SELECT 2 AS a, 3 AS b, 0 AS zero, NULL::INTEGER AS nothing, 'it''s' AS \"Two words\"" };

describe('expressions', () => {
  it.each([
    ['(a + b) * a', 10],
    ['a - (b - a)', 1],
    ['a - -1', 3],
    ['- -a', 2],
    ['b / a', 1.5],
    ['a / (b / a)', 2 / 1.5],
    ['a / zero', null],
    ['a % zero', null],
    ['NOT (a = 2 AND b = 2)', true],
    ['(a = 2 OR b = 2) AND zero = 1', false],
    ['a BETWEEN 1 AND b', true],
    ['a NOT IN (1, b)', true],
    ['nothing IS NOT DISTINCT FROM NULL', true],
    ["CASE a WHEN 1 THEN 'one' WHEN 2 THEN 'two' END", 'two'],
    ['"Two words" || \'!\'', "it's!"],
    ['"two WORDS" LIKE \'it%\'', true],
    ["'7'::INTEGER + CAST(a AS BIGINT)", 9],
    ["DATE '2024-03-31' - INTERVAL 1 MONTH", '2024-02-29T00:00:00'],
    ['struct(a AS x, b AS y).y', 3],
    ['sqrt(-a)', null],
    ["levenshtein('ab', 'ac')", 1],
    ["toSmvTime(DATE '2012-01-02', 'week', 'Sunday')", 'W(7)20120101'],
  ])('%s is %j', async (expression, expected) => {
    const [row] = await values({ source, features: { value: expression } });
    expect(row?.at(-1)).toBe(expected);
  });
});
