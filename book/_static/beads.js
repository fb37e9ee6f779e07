// The forms in calculator.md.
(() => {
  const counts = document.getElementById("calculator").elements;
  const controls = document.getElementById("jar").elements;
  const glass = document.querySelector("#jar .scoop");
  const whole = number => Math.round(number).toLocaleString("en");
  const fields = ["before", "removed", "after"].flatMap(when => [`blue_${when}`, `orange_${when}`]);
  let jar;

  function answer() {
    const values = fields.map(name => counts[name].valueAsNumber);
    const [x1, y1, removedX, removedY, x2, y2] = values;
    if (values.some(Number.isNaN)) return ["Fill in all six boxes."];
    if (!values.every(Number.isSafeInteger)) return ["Give whole beads, not shares or percentages."];
    if (Math.min(x1, y1, x2, y2) < 0) return ["A survey cannot count fewer than no beads."];
    if (!(x1 + y1 && x2 + y2)) return ["Each survey needs at least one bead."];
    const { reason, estimate, lower, upper } = changeInRatio(x1, x1 + y1, x2, x2 + y2, removedX, removedY);
    if (reason) return [`No estimate. ${reason}`];
    if (upper === Infinity)
      return [`Caution: the change in ratio might be chance. The formula gives ${whole(estimate)} beads at first, but the 95% interval runs from ${whole(lower)} with no upper limit.`];
    const bold = document.createElement("strong");
    bold.textContent = `${whole(estimate)} beads`;
    return ["There were about ", bold, ` at first. The 95% interval runs from ${whole(lower)} to ${whole(upper)}.`];
  }

  const calculate = () => counts.answer.replaceChildren(...answer());

  function report(text) {
    const scooped = when => jar[when].blue + jar[when].orange;
    for (const colour of ["blue", "orange"]) { // the jar's own tallies replace anything typed
      for (const when of ["before", "after"]) counts[`${colour}_${when}`].value = scooped(when) ? jar[when][colour] : "";
      counts[`${colour}_removed`].value = colour === "blue" ? jar.taken : 0;
    }
    controls.first.disabled = jar.taken > 0;
    controls.harvest.disabled = !scooped("before") || scooped("after") > 0;
    controls.second.disabled = !jar.taken;
    controls.status.textContent = text;
    calculate();
  }

  function refill() {
    const n = Math.max(Math.floor(controls.number.valueAsNumber) || 1, 1) - 1;
    jar = { blue: 200 + 20 * ((7 * n) % 11), orange: 200 + 20 * ((3 * n) % 7), taken: 0 };
    for (const when of ["before", "after"]) jar[when] = { blue: 0, orange: 0 };
    glass.replaceChildren("?");
    report(`Jar ${n + 1} is full.`);
  }

  function scoop(when) {
    const left = { blue: jar.blue - jar.taken, orange: jar.orange };
    const beads = Array.from({ length: 10 }, () => {
      const colour = Math.random() * (left.blue + left.orange) < left.blue ? "blue" : "orange";
      left[colour] -= 1;
      return colour;
    });
    for (const colour of beads) jar[when][colour] += 1;
    glass.innerHTML = beads.map(colour => `<i class="bead ${colour}"></i>`).join("");
    report(`This survey so far: ${jar[when].blue} blue and ${jar[when].orange} orange.`);
  }

  function harvest() {
    const wanted = controls.taken.valueAsNumber;
    if (!(Number.isInteger(wanted) && wanted > 0)) return report("Take out a whole number of beads, one or more.");
    if (wanted > jar.blue - jar.taken) return report("The jar does not hold that many blue beads.");
    jar.taken += wanted;
    glass.replaceChildren("?");
    report(`${jar.taken} blue beads are out.`);
  }

  const reveal = () =>
    report(`The jar began with ${jar.blue + jar.orange} beads: ${jar.blue} blue and ${jar.orange} orange.`);

  const actions = { refill, harvest, reveal, first: () => scoop("before"), second: () => scoop("after") };
  for (const [name, action] of Object.entries(actions)) controls[name].addEventListener("click", action);
  controls.number.addEventListener("change", refill);
  counts.answer.form.addEventListener("input", calculate);
  for (const form of document.querySelectorAll("form.beads")) form.addEventListener("submit", event => event.preventDefault());
  refill();
})();
