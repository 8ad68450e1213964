// The slider, and the button that plays the team.

const PLAY_SECONDS = 40; // about how long a round takes to play, at first
const isPlaying = new Setting(false);

function seek(wanted) {
  isPlaying.set(false);
  moment.set(clamp(wanted, 0, lastMoment));
}

function setUpPlayer() {
  const [button, slider, readout, pace] = ["play", "slider", "moment", "pace"].map(byId);
  let frame;

  function advance(before) {
    frame = requestAnimationFrame((now) => {
      // A hidden tab gets no frames, and should come back where it left off.
      const seconds = Math.min((now - (before ?? now)) / 1000, 1);
      moment.set(Math.min(moment.value + seconds * pace.value, lastMoment));
      if (moment.value < lastMoment) advance(now);
      else isPlaying.set(false);
    });
  }

  offerPaces(pace);
  slider.max = lastMoment;
  slider.oninput = () => seek(slider.valueAsNumber);
  button.onclick = () => {
    if (moment.value >= lastMoment) moment.set(0);
    isPlaying.set(!isPlaying.value);
  };
  isPlaying.follow((playing) => {
    button.setAttribute("aria-label", playing ? "Pause" : "Play");
    cancelAnimationFrame(frame);
    if (playing) advance();
  });
  // A readout that changed its width would move the slider under the finger.
  readout.textContent = plan.rounds.map(({ end }) => roundText(end)).join("\n");
  readout.style.minWidth = plan.isTimed ? `${readout.offsetWidth + 1}px` : "7.5ch";
  moment.follow((now) => {
    slider.value = now;
    readout.textContent = roundText(now);
    slider.setAttribute("aria-valuetext", readout.textContent);
  });
}

// Each is in moments to a second. With a clock, 1× is real time.
function offerPaces(menu) {
  const whole = (lastMoment || 1) / plan.rounds.length / PLAY_SECONDS;
  const usual = plan.isTimed ? roundBelow(1.5 * whole) : whole;
  const unit = plan.isTimed ? 1 : usual;
  const others = [0.2, 0.5, 2, 5].map((factor) => unit * roundBelow((1.3 * factor * usual) / unit));
  const paces = [...new Set([unit, usual, ...others])].sort((a, b) => a - b);
  const optionOf = (pace) =>
    new Option(`${Number((pace / unit).toPrecision(3))}×`, pace, false, pace === usual);
  menu.append(...paces.map(optionOf));
}
