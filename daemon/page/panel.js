// The side panel, which has the past screens, the log, and one search over both.
import {showPast} from "./history.js";
import "./log.js";
import {model, painters, update} from "./model.js";
import {element, hasTouchScreen, part} from "./parts.js";

const searchField = element("search", HTMLInputElement);
let nextSearch = 0;

/** @param {"screens" | "log"} panel */
function togglePanel(panel) {
  // On a phone a past screen takes the panel's place, and the button then leads back to the list.
  const isInSight = model.panel === panel && !!part("past-screens").offsetParent;
  if (isInSight || !part("past-screens").offsetParent) showPast(null);
  update({panel: isInSight ? "" : panel});
  // What is typed next is meant for the search, and not for the PC. A phone's keyboard would cover the list.
  if (!isInSight) (hasTouchScreen() ? part(`to-${panel}`) : searchField).focus();
}

painters.push(() => {
  document.body.dataset.panel = model.panel;
  part("past-screens").hidden = !model.panel;
  part("history").hidden = !model.status?.history;
  for (const [panel, button] of [["screens", "history"], ["log", "show-log"]]) {
    part(`${panel}-tab`).hidden = model.panel !== panel;
    part(button).setAttribute("aria-expanded", String(model.panel === panel));
    part(`to-${panel}`).setAttribute("aria-current", String(model.panel === panel));
  }
  for (const count of ["screens-found", "lines-found"]) part(count).hidden = !model.search;
});

part("history").onclick = () => togglePanel("screens");
part("show-log").onclick = () => togglePanel("log");
part("to-screens").onclick = () => update({panel: "screens"});
part("to-log").onclick = () => update({panel: "log"});
searchField.oninput = () => {
  clearTimeout(nextSearch);
  nextSearch = setTimeout(() => update({search: searchField.value.trim()}), 250);
};
