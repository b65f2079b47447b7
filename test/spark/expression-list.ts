const list = (text: string): string[] => text.trim().split(/\s*(?:;;|\n)\s*/);

/** Awkward values of each type. The times include ones that the session's zone skips or repeats. */
export const VALUES = `
  SELECT id, i::INTEGER AS i, n::BIGINT AS n, x::DOUBLE AS x, f::FLOAT AS f, d::DECIMAL(12,2) AS d, s, b, day::DATE AS day,
    ts::TIMESTAMP AS ts, ts::TIMESTAMP AT TIME ZONE 'UTC' AS tz, digits, written, items::INTEGER[] AS items,
    {'a': i::INTEGER, 'b c': s} AS pair, ['D20240310', 'W(7)20120101', 'M196912', 'Q201203', 'Y2012'][id] AS code
  FROM (VALUES
    (1, 7, 9000000000, '2.5', '0.1', 19.99, 'Ab c', true, '2024-03-10', '2024-03-10 02:30:00', '12', '10.03.2024 02:30', [3, 1]),
    (2, -7, -3, '-2.5', '2.5', -4.50, ' é_%\\ ', false, '2024-02-29', '2024-11-03 01:30:59.999999', ' -3 ', '1.2.1999 7:05', []),
    (3, 0, 0, '0', '0', 0, '', true, '1969-12-28', '1969-12-31 23:59:59.5', '2.5', '03.11.2024 01:30', [NULL, 2]),
    (4, 2, 5, '1.005', '-1.5', 2.50, 'it''s \${x}', false, '2021-01-03', '2021-10-31 00:30:00', '007', '31.12.1969 23:59', [5]),
    (5, 100, 1, '3.5', '1e10', 0.05, '😀ßİΟΣ', NULL, '1500-03-01', '2024-03-31 01:00:00', '1e2', NULL, NULL),
    (6, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
  ) t(id, i, n, x, f, d, s, b, day, ts, digits, written, items)`;

const NAN = "CASE WHEN id = 1 THEN CAST('NaN' AS DOUBLE) WHEN id = 2 THEN CAST('Infinity' AS DOUBLE) ELSE x END";

export const EXPRESSIONS: Record<string, string[]> = {
  arithmetic: list(`
    i + n;; i - d;; d * d;; x * i;; f * f;; -i;; - -i;; i / 2;; i / n;; d / 3;; 1 / d;; d / d;; x / 0;; 1 / 3
    i % 3;; n % i;; x % 2;; d % 2;; i % 0;; i // 2;; n // i;; x // 2;; d // 2;; i ^ 2;; i & 5;; i | 8;; i * 0.1;; 1e3 + i
    (i + 1) * (i - 1);; d * 0.075;; d * d * d * 1.2345;; 0.1 + 0.2;; 1234567890123456789 + i
  `),
  comparisons: list(`
    i = 7;; i <> n;; x > d;; f = 0.1;; s < 'a';; s = '';; b = 1;; b AND i > 0;; NOT b OR i IS NULL;; b IS TRUE;; b IS NOT FALSE
    i IN (7, 2, NULL);; s NOT IN ('', 'Ab c');; i BETWEEN 0 AND 7;; i IS DISTINCT FROM 7;; s IS NOT DISTINCT FROM NULL
    s LIKE 'A%';; s ILIKE 'a_ C';; s LIKE '%\\%';; s NOT LIKE '%!%%' ESCAPE '!';; s LIKE s;; i = '7';; d > '2.4';; b = 'true'
    day = '2024-03-10';; ts > '2024-03-10 02:45:00';; ts >= day;; ts < DATE '2024-03-11';; tz > '2024-03-10 03:15:00'
    ts = '2024-03-10 02:30:00';; ts BETWEEN '2024-03-10' AND '2024-03-10 02:31';; day < '2024-03-10 12:00:00'
    ts IN ('2024-03-10 02:30:00', '2021-10-31 00:30:00');; ${NAN} > 1e308;; ${NAN} = ${NAN}
    CASE WHEN b THEN i ELSE d END;; CASE i WHEN 7 THEN 'x' WHEN 0 THEN 'y' END;; CASE WHEN b THEN day ELSE ts END
    CASE WHEN b THEN ts ELSE '2024-03-10 02:10:00' END;; CASE WHEN b THEN true ELSE 0 END;; CASE WHEN i THEN 1 ELSE 2 END
    i AND b;; NOT i;; f > 0.1;; f BETWEEN 0 AND 0.1;; i IS TRUE;; x < 'Infinity'
  `),
  casts: list(`
    CAST(x AS INTEGER);; CAST(d AS INTEGER);; CAST(f AS BIGINT);; b::INTEGER;; i::BOOLEAN;; CAST(digits AS INTEGER)
    CAST(digits AS DOUBLE);; TRY_CAST(s AS INTEGER);; TRY_CAST(n AS INTEGER);; TRY_CAST(s AS DATE);; CAST(x AS DECIMAL(9,1))
    CAST(digits AS DECIMAL(9,2));; CAST(d AS DOUBLE);; CAST(b AS DOUBLE);; CAST(i AS VARCHAR);; CAST(d AS VARCHAR)
    CAST(x AS VARCHAR);; CAST(b AS VARCHAR);; CAST(day AS VARCHAR);; CAST(ts AS VARCHAR);; CAST(tz AS VARCHAR)
    CAST(ts AS DATE);; CAST(tz AS DATE);; CAST(day AS TIMESTAMP);; CAST(CAST(ts AS VARCHAR) AS TIMESTAMP);; CAST(ts AS TIMESTAMPTZ)
    TIMESTAMPTZ '2024-03-10 02:30:00+01';; TIMESTAMPTZ '2024-03-10 02:30:00';; TIMESTAMP '2024-03-10T02:30';; DATE '2024-02-29'
    CAST(items AS DOUBLE[]);; CAST(NULL AS INTEGER);; NULL;; TRY_CAST(${NAN} AS INTEGER)
  `),
  numbers: list(`
    abs(i);; abs(d);; sign(x);; sign(d);; sign(i);; round(x);; round(x, 2);; round(d);; round(d, 1);; round(i, -1);; round(f, 1)
    round(x, id);; round(i / 3, 2);; floor(x);; ceil(x);; floor(d);; ceil(d);; floor(i);; floor(${NAN});; round(${NAN}, 1)
    sign(${NAN});; isnan(${NAN});; isnan(i);; pow(x, 2);; pow(i, -1);; pow(x, 0.5);; exp(x);; sqrt(x);; ln(i);; log2(d);; log10(n)
    least(i, x, 1);; greatest(d, i);; least(day, ts);; greatest(s, 'B');; coalesce(i, d, 0);; coalesce(s, 'none')
    coalesce(ts, '2024-03-10 02:30:00');; coalesce(day, '2000-01-01');; coalesce(b, 0);; coalesce(items, []);; nullif(i, 0)
    nullif(s, '');; nullif(ts, '2024-03-10 02:30:00');; if(b, i, x);; coalesce(i, '5')
  `),
  text: list(`
    lower(s);; upper(s);; trim(s);; trim(s, ' Ac');; length(s);; length(items);; substring(s, 2);; substring(s, 2, 2)
    substring(s, 0, 2);; substring(s, -2);; substring(s, -3, 2);; substring(s, 3, -2);; substring(s, i, 2);; substring(s, -9, 7)
    substring(s, 0);; substring(s, 1, i);; substring(s, -9);; replace(s, ' ', '\\');; replace(s, '', 'x');; concat(s, i, b, day)
    s || i;; s || '\${spark.master}' || '''';; concat(items, [9]);; items || [9];; starts_with(s, 'Ab');; regexp_matches(s, '^\\w+\\s')
    regexp_matches(s, 'AB', 'i');; items[1];; items[-1];; items[0];; items[9];; items[i];; list_extract(items, n % 3);; s[2]
    pair.a;; pair."b c";; struct(i AS one, s AS "two words");; [i, 1];; pair;; ts || ''
  `),
  times: list(`
    year(ts);; quarter(day);; month(tz);; day(ts);; dayofweek(day);; isodow(ts);; dayofyear(ts);; hour(ts);; hour(tz);; hour(day)
    minute(ts);; second(ts);; EXTRACT(dow FROM ts);; EXTRACT(epoch FROM ts);; EXTRACT(epoch FROM day);; date_part('week', day)
    date_part('isoyear', day);; date_part('hours', tz);; EXTRACT(epoch FROM ts - day);; EXTRACT(day FROM ts - TIMESTAMP '2024-01-01')
    ${['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'].map((unit) => `date_trunc('${unit}', ts);; date_diff('${unit}', ts, TIMESTAMP '2024-03-11 00:00:01');; date_diff('${unit}', day, tz)`).join('\n')}
    date_trunc('month', day);; make_date(2024, id, 28);; day + 1;; day - i;; 1 + day;; day - DATE '2024-01-01';; ts - day;; tz - ts
    day + INTERVAL 1 DAY;; day + INTERVAL 150 MINUTE;; ts - INTERVAL 1 MONTH;; ts + INTERVAL '1 day 2 hours';; INTERVAL 1 WEEK + ts
    ts + INTERVAL '1 month 1 day';; ts + INTERVAL (i) DAY;; ts + i * INTERVAL 1 HOUR;; ts + INTERVAL 1 QUARTER;; day - INTERVAL 1 YEAR
    ts - day > INTERVAL 2 HOUR;; to_timestamp(n);; to_timestamp(x);; to_timestamp(1710037800);; today() > day;; now() > ts
    strftime(ts, '%Y-%m-%d %H:%M:%S.%f');; strftime(day, '%-d/%-m/%y %a %A %b %B %j');; strftime(tz, '%I%p %g %u %w %G-%V 100%%')
    strptime(written, '%d.%m.%Y %H:%M');; strptime('20240310T0230', '%Y%m%dT%H%M');; strptime('5 Mar 69', '%d %b %y')
    strptime('2024-03-10 02:30:00+05:30', '%Y-%m-%d %H:%M:%S%z');; strptime('2024-03-10 02:30:00.25', '%Y-%m-%d %H:%M:%S.%f')
  `),
  periods: list(`
    toSmvTime(ts, 'day');; toSmvTime(tz, 'week');; toSmvTime(day, 'week', 'Sunday');; toSmvTime(ts, 'month')
    toSmvTime(ts, 'quarter');; toSmvTime(day, 'year');; smvTimeToType(code);; smvTimeToIndex(code);; smvTimeToLabel(code)
    smvTimeToTimestamp(code)
  `),
};
