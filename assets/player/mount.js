// The player as a Streamlit component. Streamlit calls `mount` again whenever the data or the theme
// changes; the player tells the server nothing.
import {Player} from "./player.js";

// Browsers limit how often the address may change, and Streamlit may put an older one back.
const LINK_INTERVAL = 200;
let followedCue = null;  // it outlives a player, so that a return to the page does not follow it again

export function mount({data, parentElement}, libraries) {
  const root = parentElement.querySelector(".player");
  if (!root) return undefined;  // the visitor left while the libraries were loading
  root.classList.toggle("compact", data.compact);
  const mounted = root.mounted ??= start(root, libraries, data);
  const {player} = mounted;
  const cue = data.cue && data.cue.id !== followedCue ? data.cue : null;
  followedCue = data.cue?.id ?? followedCue;

  if (data.story !== mounted.story) {
    mounted.story = data.story;
    player.load(JSON.parse(data.story), cue?.step ?? player.step ?? firstStep(data));
  } else if (cue) {
    player.seek(cue.step, "beats");
  }
  player.refresh();
  // A button that was clicked to get here would otherwise keep the arrow keys and the space bar.
  if (cue && !document.activeElement.matches(":focus-visible")) document.activeElement.blur();
  return mounted.stop;
}

function start(root, libraries, data) {
  const player = new Player(root, libraries);
  const page = location.pathname;
  const keepLink = () => location.pathname === page && writeStep(player.step, data.firstStep);
  const timer = data.linkedStep ? setInterval(keepLink, LINK_INTERVAL) : null;
  const stop = () => {
    clearInterval(timer);
    player.destroy();
  };
  return {player, stop};
}

function firstStep({linkedStep, firstStep: usual}) {
  const step = Number.parseInt(new URLSearchParams(location.search).get("step"), 10);
  return linkedStep && step >= 0 ? step : usual;
}

/** Like Streamlit's own parameters, the usual value is left out. */
function writeStep(step, usual) {
  const address = new URL(location.href);
  const wanted = step === usual ? null : String(step);
  if (address.searchParams.get("step") === wanted) return;
  if (wanted == null) address.searchParams.delete("step");
  else address.searchParams.set("step", wanted);
  history.replaceState(history.state, "", address);
}
