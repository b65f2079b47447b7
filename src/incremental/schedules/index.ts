import { expr } from '../../expression/build.js';
import { today } from '../../expression/clock.js';
import type { Manifest } from '../folder/manifest.js';
import { dayOfName } from '../folder/partition-files.js';
import type { Backfill } from '../context.js';
import { print } from '../expressions.js';
import { asOfSchedule } from './as-of.js';
import { panelSchedule } from './panel.js';
import type { Schedule } from './schedule.js';
import { slidingSchedule } from './sliding.js';

export async function scheduleOf(backfill: Backfill, manifest: Manifest | undefined): Promise<Schedule> {
  const { body, zone } = backfill.layout.step;
  const [row] = await backfill.session.query(`SELECT ${print(expr`${today(zone)} - DATE '1970-01-01'`)} AS day`);
  const day = Number(row?.day);
  const { anchor } = body;
  if (anchor.kind === 'asOf') return asOfSchedule(backfill, anchor, day, manifest?.times ?? []);
  const stored = Object.entries(manifest?.partitions ?? {}).flatMap(([name, { rows }]) =>
    rows > 0 ? (dayOfName(name) ?? []) : [],
  );
  return anchor.kind === 'panel'
    ? panelSchedule(backfill, anchor, day, stored)
    : slidingSchedule(backfill, anchor, day, stored);
}
