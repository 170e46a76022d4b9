// What the view calls the kinds of table and the keys, and flpgen's messages without the command line's flags.

import { sentence } from "../shell/format.js";

export const IGNORE = "ignore";

/** @type {Record<string, string>} */
const KINDS = { trips: "Trip list", chart: "From-to chart", layout: "Today's layout", [IGNORE]: "Left out" };
/** @type {Record<string, string>} */
const KEYS = { aisle: "clearance", [IGNORE]: "left out" };
const FLOWS = ["trips", "chart", "routings", "legend"];

/** @param {string} kind */
export const kindName = (kind) => KINDS[kind] ?? kind[0].toUpperCase() + kind.slice(1);

/** @param {string} key */
export const keyName = (key) => KEYS[key] ?? key.replaceAll("_", " ");

/** The class that gives a kind its colour. @param {string} kind */
export function tint(kind) {
  if (kind === IGNORE) return "is-ignored";
  if (FLOWS.includes(kind)) return "is-flows";
  return kind === "departments" ? "is-departments" : kind === "rules" || kind === "layout" ? "is-rules" : "is-site";
}

/** @param {import("./types.js").Sheet} sheet @param {boolean} withFile */
export function sheetName({ file, title }, withFile) {
  return title === null ? file : withFile ? `${file} › ${title}` : title;
}

/** @param {string} message */
export const lacksFloor = (message) => message.includes("the floor is not given");

/** Advice that names a flag is for the command line. @param {string} message */
export function plainly(message) {
  if (lacksFloor(message)) return "The sheets do not give the floor. Enter its width and height below.";
  const [cause, ...advice] = message.split("; ");
  return sentence([cause, ...advice.filter((part) => !/(^|[\s`])--[a-z]/.test(part))].join("; "));
}
