// Keeping, naming and dropping options, and choosing the layout that counts as today's.

/** @import {Option, Plan} from "../shell/types.js" */
import { notify } from "../shell/notices.js";
import { update, work } from "../shell/work.js";

const KEY = "options";

/** @param {Plan} plan @param {string} [stem] */
function add(plan, stem = "Option") {
  const { options } = work();
  let number = 1;
  while (options.some(({ name }) => name === `${stem} ${number}`)) number++;
  const name = `${stem} ${number}`;
  update({ options: [...options, { name, plan }] });
  return name;
}

/** @param {Plan} plan */
export function keep(plan) {
  notify(`Kept as ${add(plan)}.`, { key: KEY, isBrief: true });
}

/** @param {number} index @param {string} name */
export function rename(index, name) {
  const { options } = work();
  update({ options: options.with(index, { ...options[index], name: name.trim() || options[index].name }) });
}

/** @param {Option} option */
export function drop(option) {
  const { id, options } = work();
  const index = options.indexOf(option);
  update({ options: options.toSpliced(index, 1) });
  const run = () => work().id === id && update({ options: work().options.toSpliced(index, 0, option) });
  notify(`${option.name} was deleted.`, { key: KEY, action: { label: "Bring it back", run } });
}

/** The layout that was today's becomes an option, so that it is not lost. @param {Plan} plan */
export function useAsToday(plan) {
  const { today } = work();
  if (today)
    notify(`The layout that was today's is kept as ${add({ ...plan, layout: today, pins: [] }, "Earlier")}.`, {
      key: KEY,
    });
  update({ today: plan.layout });
}
