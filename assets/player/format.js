// Times are the plant's wall clock, carried as if they were UTC.

const DAY = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", weekday: "short", day: "numeric", month: "short" });
const numberFormats = new Map();

export const day = (time) => DAY.format(new Date(time)).replace(",", "");
export const year = (time) => new Date(time).getUTCFullYear();
export const clock = (time) => new Date(time).toISOString().slice(11, 19);

export function duration(milliseconds) {
  const minutes = Math.max(0, Math.round(milliseconds / 60000));
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function number(value, digits = 0) {
  if (!numberFormats.has(digits)) {
    numberFormats.set(digits, new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "negative" }));
  }
  return value == null ? "–" : numberFormats.get(digits).format(value);
}

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** A value of one of the KPIS in twin/analysis/kpis.py. */
export const figure = ({ scale, digits, unit }, value) => (value == null ? "–" : `${number(value * scale, digits)}${unit === "%" ? "%" : ""}`);
