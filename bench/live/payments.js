// What the live probes share. Each is run as `node PROBE.js DATA_FOLDER ENTITIES EVENTS`, and prints its figures as JSON.
import path from 'node:path';
import { inBench } from '../harness/paths.js';

const [folder, entities, events] = process.argv.slice(2);
export const SPEC = inBench('live', 'spec.yaml');
export const SOURCE = path.join(folder, 'events.parquet');
export const [ENTITIES, EVENTS] = [Number(entities), Number(events)];

/** Where the data ends. */
export const END = Date.parse('2025-01-01');
export const SECONDS_APART = (731 * 86_400) / EVENTS;

/** The payment that comes at some place after the data's last, as in `peers/with_river.py`. */
export function payment(place, more) {
  return {
    event_id: EVENTS + place,
    client_id: Math.floor(ENTITIES * ((place * 0.6180339887498949) % 1) ** 2),
    paid_at: timeText(END + place * SECONDS_APART * 1000),
    amount: 1 + (place % 9973) / 100,
    merchant_id: place % 1000,
    ...more,
  };
}

export function timeText(milliseconds) {
  return new Date(milliseconds).toISOString().slice(0, 19);
}

export async function timed(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

export function quantile(times, share) {
  return times.toSorted((a, b) => a - b)[Math.floor(times.length * share)];
}
