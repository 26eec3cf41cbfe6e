// Unpacks the page's data, draws every figure, and gives each its buttons.
"use strict";

(() => {
  function unpack(packed) {
    const text = atob(packed.slice(1));
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k++) {
      bytes[k] = text.charCodeAt(k);
    }
    return packed[0] === "4" ? Float64Array.from(new Float32Array(bytes.buffer)) : new Float64Array(bytes.buffer);
  }

  const data = JSON.parse(document.getElementById("data").textContent);
  const arrays = data.arrays.map(unpack);
  const figures = JSON.parse(JSON.stringify(data.figures), (_, value) => (value?.array >= 0 ? arrays[value.array] : value));
  const describe = (figure) => figures[figure.dataset.figure];
  const plotOf = (figure) => figure.querySelector(".plot");

  function addButton(figure, text, title, act) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: text, title });
    button.addEventListener("click", () => act(button));
    figure.querySelector("header").append(button);
    return button;
  }

  // Charts in one grid that share an x axis zoom together along it.
  function linked(figure) {
    const label = (each) => each.dataset.kind === "chart" && !describe(each).equal && describe(each).x.label;
    return [...figure.parentElement.children].filter(
      (other) => other === figure || (other.unzoomed && label(figure) && label(other) === label(figure)));
  }

  function setView(figure, x, y) {
    figure.view = String(x);
    return Plotly.relayout(plotOf(figure), { "xaxis.range": [...x], "yaxis.range": [...y] });
  }

  const showSpan = (figure, x) => setView(figure, x, Charts.fit(describe(figure), x) ?? figure.unzoomed.y);

  // What a key does to the view's width, and to its middle, as a share of that width.
  const [closer, farther] = [{ scale: 0.5, shift: 0 }, { scale: 2, shift: 0 }];
  const moves = { "+": closer, "=": closer, "-": farther, ArrowLeft: { scale: 1, shift: -0.25 }, ArrowRight: { scale: 1, shift: 0.25 } };

  function addZoom(figure) {
    const [plot, chart] = [plotOf(figure), describe(figure)];
    const ranges = () => ({ x: [...plot.layout.xaxis.range], y: [...plot.layout.yaxis.range] });
    const unzoomed = (figure.unzoomed = ranges());
    figure.view = String(unzoomed.x);
    const unzoom = (each) =>
      (each.resetView ? each.resetView().then(() => (reset.hidden = true)) : setView(each, each.unzoomed.x, each.unzoomed.y));
    const reset = addButton(figure, "Reset", "Undo the zoom", () => linked(figure).forEach(unzoom));
    reset.hidden = true;
    plot.on("plotly_doubleclick", () => reset.click());
    plot.on("plotly_relayout", (change) => {
      const now = ranges();
      if (Object.keys(change).some((key) => key.includes("range"))) {
        reset.hidden = String([now.x, now.y]) === String([unzoomed.x, unzoomed.y]);
      }
      if (String(now.x) !== figure.view) {
        figure.view = String(now.x);
        linked(figure).filter((other) => other !== figure).forEach((other) => showSpan(other, now.x));
      }
    });

    plot.tabIndex = 0;
    plot.setAttribute("aria-keyshortcuts", "+ - ArrowLeft ArrowRight 0 Escape");
    plot.addEventListener("keydown", (event) => {
      const move = moves[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(move || ["0", "Escape"].includes(event.key))) {
        return;
      }
      event.preventDefault();
      if (!move) {
        return reset.click();
      }
      const moved = ([from, to], shift) => [-1, 1].map((end) => (from + to) / 2 + (to - from) * (shift + (end * move.scale) / 2));
      const now = ranges();
      const x = moved(now.x, move.shift);
      const y = (chart.series && !chart.equal && Charts.fit(chart, x)) || moved(now.y, 0);
      Plotly.relayout(plot, { "xaxis.range": x, "yaxis.range": y });
    });

    // A large transient flattens what follows it.
    const late = [unzoomed.x[0] + 0.25 * (unzoomed.x[1] - unzoomed.x[0]), unzoomed.x[1]];
    const [low, high] = (chart.x?.label.startsWith("Time") && !chart.y.log && Charts.fit(chart, late)) || unzoomed.y;
    if (high > low && high - low < 0.15 * (unzoomed.y[1] - unzoomed.y[0])) {
      addButton(figure, "Skip start", "Zoom to the last three quarters", () => linked(figure).forEach((each) => showSpan(each, late)));
    }
  }

  function addButtons(figure) {
    const plot = plotOf(figure);
    if (Charts.isTouch) {
      addButton(figure, "Zoom", "Drag on the chart to zoom", (button) => {
        const isOn = !plot.layout.dragmode;
        button.setAttribute("aria-pressed", isOn);
        Plotly.relayout(plot, { dragmode: isOn && "zoom" });
      });
    }
    const title = figure.querySelector("h4").textContent;
    const filename = title.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-") ?? "chart";
    const size = () => ({ width: plot.clientWidth, height: plot.clientHeight });
    addButton(figure, "SVG", "Save as SVG", () => Plotly.downloadImage(plot, { format: "svg", filename, ...size() }));
    plot.setAttribute("role", "img");
    plot.setAttribute("aria-label", title);
  }

  // One figure at a time, the nearest to the window first, so that the page answers while the rest are drawn.
  const waiting = new Set(document.querySelectorAll("figure[data-figure]"));
  async function drawWaiting() {
    const distance = (figure) => Math.abs(figure.getBoundingClientRect().top);
    document.body.dataset.state = "drawing";
    for (;;) {
      const [figure] = [...waiting].filter((each) => !each.closest("details:not([open])")).sort((a, b) => distance(a) - distance(b));
      if (!figure) {
        break;
      }
      waiting.delete(figure);
      try {
        await Drawers[figure.dataset.kind](figure, describe(figure));
        addZoom(figure);
        addButtons(figure);
      } catch (error) {
        plotOf(figure).textContent = "This chart could not be drawn.";
        console.error(error);
      }
      await new Promise((resume) => setTimeout(resume));
    }
    document.body.dataset.state = "ready";
  }

  document.addEventListener("toggle", () => document.body.dataset.state === "ready" && drawWaiting(), true);
  drawWaiting();
})();
