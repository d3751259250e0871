// Buttons, the scrubber and the keyboard. A presentation remote sends Page Up and Page Down.

const ICONS = {Play: "M4 2.5v11L13 8z", Pause: "M4 3h3v10H4zM9 3h3v10H9z"};
// Elsewhere on the page, these need the keys for themselves.
const TAKES_KEYS = "input:not([type=checkbox], [type=radio]), textarea, select, [role=slider]";

export class Controls {
  constructor(root, player, signal) {
    const find = name => root.querySelector(`.${name}`);
    const [back, play, next, scrubber, speed] = ["back", "play", "next", "scrubber", "speed"].map(find);
    Object.assign(this, {back, play, next, scrubber, counter: find("counter")});
    back.onclick = () => player.back();
    next.onclick = () => player.next();
    play.onclick = () => player.togglePlaying();
    scrubber.oninput = () => player.seek(scrubber.valueAsNumber);
    speed.onchange = () => {
      player.setSpeed(Number(speed.value));
      speed.blur();
    };
    const actions = {
      ArrowLeft: back.onclick,
      PageUp: back.onclick,
      ArrowRight: next.onclick,
      PageDown: next.onclick,
      Home: () => player.seek(0),
      End: () => player.seek(Infinity),
      " ": play.onclick,
    };
    addEventListener("keydown", event => {
      if (!actions[event.key] || !isForPlayer(event, scrubber)) return;
      event.preventDefault();
      actions[event.key]();
    }, {signal});
  }

  show(step, last, isPlaying) {
    Object.assign(this.scrubber, {max: last, value: step});
    const place = step === 0 ? "Start" : step === last ? "End" : `Cut ${step} of ${last - 1}`;
    this.counter.textContent = this.scrubber.ariaValueText = place;
    this.counter.style.minWidth = `${6 + 2 * String(last).length}ch`;
    const action = isPlaying ? "Pause" : "Play";
    this.play.querySelector("span").textContent = action;
    this.play.querySelector("path").setAttribute("d", ICONS[action]);
  }
}

function isForPlayer({target, key, altKey, ctrlKey, metaKey, defaultPrevented}, scrubber) {
  if (altKey || ctrlKey || metaKey || defaultPrevented) return false;
  if (target === scrubber) return true;
  return !target.closest(key === " " ? "button, a, input, summary, select, textarea" : TAKES_KEYS);
}
