import { nearest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { SECOND } from './units.js';

export const UTC = 'UTC';

const formatters = new Map<string, Intl.DateTimeFormat>();

/** Checks an IANA zone name, and spells it as the engines expect. */
export function parseZone(text: string): string {
  if (/^(etc\/)?(utc|gmt|z)$/i.test(text)) return UTC;
  const known = /^[a-z]/i.test(text) ? formatterFor(text)?.resolvedOptions().timeZone : undefined;
  // Abbreviations such as IST or BST mean different zones to different engines.
  if (known !== undefined && (text.includes('/') || !/^[a-z]{3}$/i.test(text) || /^[cwem]et$/i.test(text))) {
    return text === text.toLowerCase() || known.toLowerCase() === text.toLowerCase() ? known : text;
  }
  const zones = Intl.supportedValuesOf('timeZone');
  const near = zones.find((zone) => zone.toLowerCase().endsWith(`/${text.toLowerCase()}`)) ?? nearest(text, zones);
  const hint = near ? `Did you mean \`${near}\`?` : 'Write an IANA name such as `Europe/Prague`.';
  return fail('invalid_value', `\`${text}\` is not a time zone.`, hint);
}

/** How many microseconds the zone's clock is ahead of UTC at an instant. */
export function zoneOffset(zone: string, instant: bigint): number {
  if (zone === UTC) return 0;
  const [, name = ''] = (formatterFor(zone)?.format(Number(instant / 1000n)) ?? '').split('GMT');
  const [hours = 0, minutes = 0, seconds = 0] = (name.match(/\d+/g) ?? []).map(Number);
  return (/[-−]/.test(name) ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) * SECOND;
}

function formatterFor(timeZone: string): Intl.DateTimeFormat | undefined {
  try {
    const formatter =
      formatters.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    formatters.set(timeZone, formatter);
    return formatter;
  } catch {
    return undefined;
  }
}
