/** Dates as people write them. `Date.parse` would guess, and differently in each browser. */

export class UnclearDate extends Error {
  override name = "UnclearDate";
}

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
/** Looking for a clock takes time by the square of the length. */
const LONGEST = 100;
const CLOCK =
  /(?:,? at |[,t ]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?\(?((?:z|utc?|gmt)?(?:[+-]\d\d?(?::?\d\d)?)?)\)?$/;

/** The year, the month from 1, and the day. */
function readDay(written: string, whole: string): number[] {
  const words = written
    .replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b/g, "")
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1 $2 $3")
    .split(/[-/., 年月日]+/)
    .filter(Boolean);
  const numbers = words.filter((word) => /^\d+$/.test(word)).map(Number);
  const [first = 0, second = 0, third = 0] = numbers;
  if (words.length !== 3) return [];
  if (numbers.length === 2) {
    const name = words.find((word) => /^[a-z]{3,}$/.test(word)) ?? "?";
    const month = MONTHS.findIndex((each) => each.startsWith(name)) + 1;
    return [Math.max(first, second), month, Math.min(first, second)];
  }
  if (first > 31 || third < 1000) return numbers;
  if (first !== second && Math.max(first, second) <= 12)
    throw new UnclearDate(`“${whole}” is ambiguous, as either the day or the month could come first.`);
  return [third, Math.min(first, second), Math.max(first, second)];
}

/** In milliseconds. A time without a zone is local. Throws `UnclearDate` rather than guess. */
export function readDate(written: string): number {
  const text = written
    .trim()
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/^(\d{8}t\d\d)(\d\d)(\d\d)/, "$1:$2:$3");
  if (text.length > LONGEST)
    throw new UnclearDate(`“${written.slice(0, LONGEST)}…” is not a date that can be read.`);
  if (/^(?:\d{10}|\d{13})$/.test(text)) return Number(text.padEnd(13, "0"));
  const clock = CLOCK.exec(text);
  const [, hours = "0", minutes = "0", seconds = "0", fraction = "", half, zone] = clock ?? [];
  const [year = 0, month = 0, day = 0] = readDay(text.slice(0, clock?.index), written);
  const hour = half ? (Number(hours) % 12) + (half === "pm" ? 12 : 0) : Number(hours);
  const milliseconds = Number(fraction.padEnd(3, "0").slice(0, 3));
  const parts = [year, month - 1, day, hour, Number(minutes), Number(seconds), milliseconds] as const;
  const utc = new Date(Date.UTC(...parts));
  const exists = utc.getUTCMonth() === month - 1 && utc.getUTCDate() === day && utc.getUTCHours() === hour;
  if (year < 1000 || year > 9999 || !exists || Number(seconds) > 60)
    throw new UnclearDate(`“${written}” is not a date that can be read.`);
  if (!zone) return new Date(...parts).getTime();
  const [, sign, zoneHours = 0, zoneMinutes = 0] = /([+-])(\d\d?):?(\d\d)?$/.exec(zone) ?? [];
  return utc.getTime() - (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * 60_000;
}
