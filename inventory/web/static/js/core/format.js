// Numbers and names as people read them.

export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const UNIT_NAMES = new Map([
  ["short_ton", "short tons"],
  ["t", "tonnes"],
  ["kg", "kilograms"],
  ["lb", "pounds"],
  ["g", "grams"],
]);
const POLLUTANT_NAMES = new Map([
  ["PM25-PRI", "PM2.5"],
  ["PM10-PRI", "PM10"],
  ["NOX", "NOx"],
]);
const SMALLEST_PLAIN = 1e-4;

export const COMMON_UNITS = [...UNIT_NAMES.keys(), "short_ton/day", "t/day", "kg/day", "lb/day"];
export const massOf = (unit) => unit.replace("/day", "");
export const unitName = (unit) => (UNIT_NAMES.get(massOf(unit)) ?? massOf(unit)) + (unit === massOf(unit) ? "" : " per day");

/** `May to Sep`, for a question's months. A rate always names them, and a whole year's mass does not. */
export function seasonName({ months, unit }) {
  const [first, last] = [MONTHS[(months?.[0] ?? 1) - 1], MONTHS[(months?.at(-1) ?? 12) - 1]];
  return months || unit !== massOf(unit) ? [...new Set([first, last])].join(" to ") : "";
}

/** `short tons per day, May to Sep`, for a heading. */
export const unitWords = (question) => [unitName(question.unit), seasonName(question)].filter(Boolean).join(", ");
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const plural = (noun) => `${noun.replace(/([^aeiou])y$/, "$1ie")}s`;
export const whole = (count) => Math.round(count).toLocaleString("en-US");
export const counted = (count, noun) => `${whole(count)} ${count === 1 ? noun : plural(noun)}`;

/** `burn_fraction` as `Burn fraction`. */
export const readable = (name) => capitalised(name.replace(/[_-]/g, " "));

/** An estimated number of people, which is good to three digits at most. */
export const roughly = (count) => whole(Number(count.toPrecision(3)));

/** The engine quotes names with backticks, which suit a terminal. */
export const prose = (text) => text.replace(/`([^`\n]*)`/g, "“$1”");

/** The short form for a heading: PM2.5, CO or Benzene. */
export function shortName({ code, name }) {
  return POLLUTANT_NAMES.get(code) ?? (/^[A-Z][A-Z0-9]{1,3}$/.test(code) ? code : capitalised(name));
}

/** At least `digits` significant digits, and every digit before the point. */
export function amount(value, digits = 4) {
  if (value === null) return "Unknown";
  if (value === 0) return "0";
  if (Math.abs(value) < SMALLEST_PLAIN) return value.toExponential(2);
  return fixed(value, decimalsFor(value, digits));
}

/** As `amount`, without trailing zeros: for inputs and round numbers. */
export function plain(value, digits = 6) {
  if (value !== 0 && Math.abs(value) < SMALLEST_PLAIN) return Number(value.toPrecision(digits)).toExponential();
  return value.toLocaleString("en-US", { maximumFractionDigits: value ? decimalsFor(value, digits) : 0 });
}

/** A formatter that gives all of these values the same decimals, so that a column lines up. */
export function aligned(values) {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest < SMALLEST_PLAIN) return amount;
  const decimals = decimalsFor(largest, 4);
  const step = 10 ** -decimals;
  return (value) => {
    if (!value) return amount(value);
    return value > 0 && value < step ? `< ${fixed(step, decimals)}` : fixed(value, decimals);
  };
}

export function percent(value) {
  if (value === null) return "–";
  return value > 0 && value < 0.1 ? "< 0.1%" : `${fixed(value, value ? 1 : 0)}%`;
}

/** A 95% interval, or why there is none. */
export function range({ low, high }) {
  if (low === null || high === null) return "unknown";
  return low === high ? "no uncertainty stated" : [low, high].map(aligned([low, high])).join(" to ");
}

/** `[5, 6, 7, 12]` as `May–Jul, Dec`. */
export function monthRanges(months) {
  if (months.length === MONTHS.length) return "all year";
  const starts = months.filter((month) => !months.includes(month - 1));
  const ends = months.filter((month) => !months.includes(month + 1));
  return starts.map((start, index) => [...new Set([start, ends[index]])].map((month) => MONTHS[month - 1]).join("–")).join(", ");
}

// Rounded first, since 9.99999 shows as 10.
function decimalsFor(value, digits) {
  return Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value.toPrecision(digits)))));
}

const formats = new Map();
function fixed(value, decimals) {
  if (!formats.has(decimals)) {
    const options = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, new Intl.NumberFormat("en-US", options));
  }
  return formats.get(decimals).format(value);
}
