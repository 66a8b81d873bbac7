// The page of a map in one file. web_map.py puts the explorer's modules before it, and the figures in #data.

const SIDE_NAMES = { emissions: "Emissions", avoided: "Avoided", baseline: "Baseline", scenario: "Scenario", change: "Change" };
const { outlines, regions, pollutants } = JSON.parse(byId("data").textContent);
const sides = Object.keys(pollutants[0].values);
const regionMap = createMap(byId("map-frame"), byId("legend"), { describe: describeRegion });
let [pollutant, side] = [pollutants[0], sides.at(-1)];

function showChoice() {
  const values = pollutant.values[side];
  regionMap.paint(new Map(values.map((value, at) => [String(at), value])), pollutant.breaks[side], ["change", "avoided"].includes(side) ? side : "emitted");
  fillSegments(byId("side"), sides.map((name) => [name, SIDE_NAMES[name]]), side, (chosen) => {
    side = chosen;
    showChoice();
  });
  byId("shown").textContent = `${pollutant.name}: ${SIDE_NAMES[side].toLowerCase()}, in ${pollutant.unit}`;
  byId("notes").textContent = pollutant.notes;
}

function describeRegion(at) {
  const row = (name) => {
    const value = pollutant.values[name][at];
    const sign = name === "change" && value > 0 ? "+" : "";
    return element("div", { class: "row" }, SIDE_NAMES[name], element("span", {}, sign + amount(value).replace(/^-/, "−")));
  };
  const remark = Object.keys(pollutant.remarks).find((text) => pollutant.remarks[text].includes(Number(at)));
  return [element("b", {}, regions[at]), ...sides.map(row), element("em", {}, pollutant.unit), remark && element("em", {}, capitalised(remark))];
}

/** The box of the regions that change, by their own outlines. */
function changedBox() {
  const changed = outlines.shapes.filter((_, at) => pollutant.values.change?.[at]);
  regionMap.mark(changed.join(""));
  const box = byId("map-chosen").getBBox();
  regionMap.mark("");
  return changed.length ? box : null;
}

byId("map-frame").style.setProperty("--height-to-width", outlines.height / outlines.width);
regionMap.draw(outlines);
regionMap.drawBorders(outlines.borders);
byId("map").ariaLabel = "Map. Its total is given below it.";
fillSelect(byId("pollutant"), pollutants.map(({ name }, at) => [at, name]), 0);
byId("pollutant").hidden = pollutants.length < 2;
byId("pollutant").onchange = ({ target }) => {
  pollutant = pollutants[target.value];
  showChoice();
};
showChoice();
const changes = changedBox();
if (changes) regionMap.zoomTo(changes);
