// Each table's outline, and the band above it, where its kind and its columns' keys are chosen.

/** @import {Geometry} from "./geometry.js" */
/** @import {Shown} from "./tables.js" */
import { el } from "../shell/dom.js";
import { numbers, runs, span } from "./addresses.js";
import { setKey, setKind } from "./editing.js";
import { BAND, LETTERS, placed } from "./geometry.js";
import { reading, set, state } from "./state.js";
import { IGNORE, keyName, kindName, tint } from "./words.js";

/** So many neighbours with the same key share one menu. */
const LEAST_RUN = 4;
const MOST_MENUS = 200;

/** Those that have cells. */
export const kindsOfTable = () => Object.keys(reading().kinds).filter((kind) => kind !== "legend");

/** @param {Shown[]} tables @param {Geometry} geometry */
export function bands(tables, geometry) {
  return tables.map((table) => {
    const sharing = tables.filter(({ top }) => top === table.top);
    const level = sharing.indexOf(table);
    const box = geometry.box(table);
    const lift = BAND * (sharing.length - level);
    const kinds = kindsOfTable().map((kind) => [kind, kindName(kind)]);
    const kind = menu(`Kind of the table at row ${table.top}`, kinds, table.kind, (to) => setKind(table.position, to));
    const band = el("div", { class: "band" }, el("div", { class: "kind" }, kind), ...keys(table, tables, geometry));
    band.addEventListener(
      "focusin",
      () => state.table === table.position || set({ table: table.position, range: null }),
    );
    const outline = placed(el("div", { class: "outline" }), { ...box, top: lift });
    const frame = el("div", { class: `frame ${tint(table.kind)}`, "data-table": table.position }, outline);
    frame.append(placed(band, { top: LETTERS + BAND * level }));
    return placed(frame, { top: box.top - lift, height: box.height + lift });
  });
}

/** A menu for each column with a key, and for each with text that no table beside it has.
 * @param {Shown} table @param {Shown[]} tables @param {Geometry} geometry */
function keys(table, tables, geometry) {
  if (table.kind === IGNORE) return [el("p", { class: "muted" }, "To read this table, choose its kind on the left.")];
  const beside = tables.filter((other) => other !== table && other.top <= table.bottom && table.top <= other.bottom);
  const isTaken = (/** @type {number} */ k) =>
    (k < table.left || k > table.right) && beside.some((other) => other.left <= k && k <= other.right);
  // What stands beside one of the building's figures is its label.
  const others = table.kind === "building" ? [] : table.filled.filter((k) => !table.keyOf.has(k) && !isTaken(k));
  const groups = runs([...table.keys, ...others.map((k) => /** @type {[number, string]} */ ([k, IGNORE]))]).flatMap(
    (run) => {
      const columns = numbers(run.left, run.right);
      const isShared = columns.length >= LEAST_RUN && (run.key !== IGNORE || table.kind === "chart");
      return (isShared ? [columns] : columns.map((column) => [column])).map((group) => ({ group, key: run.key }));
    },
  );
  const options = [IGNORE, ...reading().kinds[table.kind]].map((key) => [key, keyName(key)]);
  return groups.slice(0, MOST_MENUS).map(({ group, key }) => {
    const [left, right] = [group[0], group[group.length - 1]];
    const select = menu(`Key of column ${span(left, right)}`, options, key, (to) => setKey(table.position, group, to));
    const holder = el("div", { class: "column-key" }, select);
    holder.classList.toggle("is-ignored", key === IGNORE);
    holder.classList.toggle("is-shared", right > left);
    return placed(holder, { left: geometry.left(left), width: geometry.left(right + 1) - geometry.left(left) });
  });
}

/** @param {string} label @param {string[][]} options @param {string} value @param {(to: string) => unknown} choose */
function menu(label, options, value, choose) {
  const entries = options.map(([own, name]) => el("option", { value: own, selected: own === value }, name));
  const select = el("select", { "aria-label": label, title: label }, ...entries);
  select.onchange = () => choose(select.value);
  return select;
}
