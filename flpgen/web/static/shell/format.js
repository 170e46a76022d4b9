// Figures and sentences as the page shows them.

const SEVEN_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });

/** A cost or the like, to the seven digits that `check` prints. @param {number | null | undefined} value */
export const figure = (value) => (value === null || value === undefined ? "–" : SEVEN_DIGITS.format(value));

/** @param {number} value @param {number} [digits] */
export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));

/** A length with its unit. @param {number} value @param {string} [unit] */
export const length = (value, unit = "") => `${rounded(value, 4)} ${unit}`.trim();

/** @param {{width: number, height: number}} rect @param {string} [unit] */
export const size = (rect, unit = "") => `${rounded(rect.width)} × ${rounded(rect.height)} ${unit}`.trim();

/** @param {number} share */
export const percent = (share) => `${(100 * share).toFixed(1)}%`;

/**
 * How a figure compares with an earlier one, such as "12.0% below today", and the class that colours it.
 * @param {number} now
 * @param {number} before
 * @param {string} [name]
 */
export function comparison(now, before, name = "today") {
  if (figure(now) === figure(before)) return { text: `Same as ${name}`, tone: "muted" };
  const amount = before ? percent(Math.abs(now / before - 1)) : figure(now);
  return now < before
    ? { text: `${amount} below ${name}`, tone: "good" }
    : { text: `${amount} above ${name}`, tone: "bad" };
}

/** Travel, or why there is no figure for it. @param {import("./types.js").Verdict | null} verdict */
export function travelOf(verdict) {
  if (!verdict || verdict.cost === null || verdict.travel !== null) return figure(verdict?.travel);
  return verdict.routes.length || verdict.unreachable.length ? "flows cut off" : "unknown";
}

/** @param {number} count @param {string} one @param {string} [many] */
export const counted = (count, one, many = `${one}s`) => `${figure(count)} ${count === 1 ? one : many}`;

/** The first few names, and how many more there are. @param {string[]} names @param {number} [most] */
export function some(names, most = 6) {
  return names.length > most ? `${names.slice(0, most).join(", ")} and ${names.length - most} more` : names.join(", ");
}

/** One of flpgen's messages as a sentence. One that begins with a file or a key keeps its case. @param {string} text */
export function sentence(text) {
  const begun = /^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
  return /[.?!…]$/.test(begun) ? begun : `${begun}.`;
}
