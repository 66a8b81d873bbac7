// What the measures' spreadsheets hold. A measure keeps only its table's name, and the server describes it.

import { post } from "../core/server.js";
import { state, update, watch } from "../core/state.js";

const keyOf = ({ table, kind }) => `${state.baseline.run} ${kind} ${table}`;

/** `{ file, rows, gives }`, once the server has answered. `gives` says whether "all" rows or "some" give a term. */
export const tableOf = (measure) => measure.table && state.tables[keyOf(measure)];

export function startTableDescriptions() {
  const asked = new Set();
  watch(["baseline", "measures"], () => {
    for (const measure of state.measures.filter(({ table }) => table)) {
      const key = keyOf(measure);
      if (asked.has(key)) continue;
      asked.add(key);
      // If this fails, so does the request for the figures, which says why.
      post("table", { baseline: state.baseline.run, table: measure.table, kind: measure.kind }).then(
        (answer) => update({ tables: { ...state.tables, [key]: answer } }),
        () => asked.delete(key),
      );
    }
  });
}
