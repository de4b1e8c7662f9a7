// Shows the page's state, and starts the rest.
import {changeToken} from "./api.js";
import "./buttons.js";
import "./drive.js";
import "./keyboard.js";
import {focusScreen} from "./layout.js";
import {followDaemon} from "./link.js";
import {currentView, freshStatus, model, painters, update} from "./model.js";
import "./mouse.js";
import "./panel.js";
import {part, setText} from "./parts.js";
import "./saving.js";
import "./screen.js";

painters.push(() => {
  const view = currentView();
  const status = freshStatus();
  const name = model.status?.name || "vgaC";
  document.body.dataset.view = view.kind;
  setText("state", view.badge);
  setText("mark-text", view.mark);
  setText("name", name);
  document.title = view.badge === "Live" ? name : `${name} (${view.badge.toLowerCase()})`;
  const mode = model.past ? null : status?.mode;
  const notes = [mode?.name, mode?.estimated && "estimated", mode?.undersampled && "undersampled", mode && status?.detail];
  const faults = (status?.failed_parts ?? []).map((name) => `a fault has restarted the ${name}`);
  setText("mode", [...notes, ...faults].filter(Boolean).join(", "));
  part("other-token").hidden = !model.status?.access_limit || !model.status.has_a_full_token;
});

part("dismiss").onclick = () => {
  update({notice: null});
  focusScreen();
};
part("other-token").onclick = changeToken;
// Ages go on, and silence must show, even when nothing arrives.
setInterval(() => update({}), 250);
update({});
followDaemon();
