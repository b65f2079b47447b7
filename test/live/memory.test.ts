import { expect, test } from 'vitest';
import type { Ids } from '../../src/live/ids.js';
import { type Merging, Timeline } from '../../src/live/timeline.js';
import { open, payment, setUp } from './support.js';

const hoursLater = (hours: number): Date => new Date(Date.parse('2024-03-11') + hours * 3_600_000);

test.for(['7d', 'last 2'])('under %s, ids are held no longer and no shorter than their events', async (windows) => {
  const live = await open(setUp({ windows }).spec, { id: 'id', history: '1d' });
  const sizeOfIds = (): number => (live as unknown as { parts: { main: { ids: Ids } } }).parts.main.ids.size;
  const sizes = [];
  for (let day = 0; day < 70; day++) {
    const hours = Array.from({ length: 24 }, (_, hour) => 24 * day + hour);
    await live.add(hours.map((hour) => payment(10 + hour, { paid_at: hoursLater(hour) })));
    sizes.push(sizeOfIds());
  }
  expect(Math.max(...sizes.slice(35))).toBeLessThanOrEqual(Math.max(...sizes.slice(0, 35)));
  // Card b has been idle all along.
  await live.add([payment(3, { card: 'b', paid_at: '2024-03-10 10:00:00' })]);
  const [idle] = await live.get([payment(0, { card: 'b', paid_at: hoursLater(24 * 70) })]);
  expect(idle?.n).toBe(windows === '7d' ? 0 : 1);
});

test('an id that was stored twice counts once', async () => {
  const { spec, state } = setUp();
  const old = payment(4, { paid_at: '2023-01-01' });
  const first = await open(spec, { state });
  for (const row of [old, payment(5), old]) expect(await first.add([row])).toMatchObject({ added: 1 });
  await first.close();
  const live = await open(spec, { state, id: 'id', history: '2y' });
  expect(await live.get([payment(6, { paid_at: '2023-01-02' })])).toMatchObject([{ n: 1 }]);
});

test('a busy entity takes few merges, and is right after late events', () => {
  let merges = 0;
  const sum: Merging<number> = { of: (events, at) => events.cell(at, 1) as number, merge: (a, b) => (merges++, a + b) };
  const values = Array.from({ length: 100_000 }, (_, at) => at % 7);
  const events = new Timeline(2);
  values.forEach((value, at) => events.insert(at, [at, value]));
  const check = (from: number, to: number): void =>
    expect(events.merged(sum, [[from, to]])).toBe(values.slice(from, to).reduce((a, b) => a + b));
  check(5, 99_990);
  merges = 0;
  check(777, 99_999);
  expect(merges).toBeLessThan(120);
  for (const place of [99_999, 99_983, 99_968, 65_536, 4095, 0]) {
    events.insert(place, [place, 1000]);
    values.splice(place, 0, 1000);
    check(777, 99_999);
    events.remove(place + 1);
    values.splice(place + 1, 1);
    check(777, 99_999);
  }
});
