// Shows a picture of templates/editor.html, and reports the box or the threshold that is chosen.
const PAUSE_MS = 400;  // after an arrow key, so that several presses make one edit

function wireTree(picture, report) {
  const boxes = [...picture.querySelectorAll("[data-node]")];
  boxes.forEach((box, index) => {
    box.onclick = () => report(Number(box.dataset.node));
    box.onkeydown = event => {
      const step = {ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1}[event.key];
      if (!step) return;
      event.preventDefault();
      boxes[index + step]?.focus();
    };
  });
}

function wireThreshold(picture, stops, report) {
  const slider = picture.querySelector("#threshold"), cut = picture.querySelector(".cut");
  if (!slider) return;
  let pause = 0, timer;
  slider.onkeydown = () => { pause = PAUSE_MS; };
  slider.onpointerdown = () => { pause = 0; };
  slider.oninput = () => {
    const stop = stops[slider.value];
    cut.style.setProperty("--across", stop.across);
    cut.style.setProperty("--down", stop.down);
    cut.querySelector(".question").textContent = stop.question;
    cut.querySelector(".price").textContent = stop.price;
    slider.setAttribute("aria-valuetext", `${stop.question} ${stop.price}`);
  };
  slider.onchange = () => {
    clearTimeout(timer);
    timer = setTimeout(() => report(stops[slider.value].threshold), pause);
    picture.shown = null;  // so that a refused move is drawn back
  };
}

export default function ({data, parentElement, setTriggerValue}) {
  const picture = parentElement.querySelector(".picture");
  if (picture.shown !== data.html) {
    const focused = parentElement.activeElement?.id;
    picture.innerHTML = picture.shown = data.html;
    if (focused) parentElement.getElementById(focused)?.focus({preventScroll: true});
  }
  const report = value => setTriggerValue("chosen", {subject: data.subject, value});
  wireTree(picture, report);
  wireThreshold(picture, data.stops, report);
}
