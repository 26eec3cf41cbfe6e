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

  function addButtons(figure) {
    const plot = plotOf(figure);
    const home = { "xaxis.range": [...plot.layout.xaxis.range], "yaxis.range": [...plot.layout.yaxis.range] };
    const goHome = () => (figure.resetView ? figure.resetView() : Plotly.relayout(plot, structuredClone(home)));
    const reset = addButton(figure, "Reset", "Undo the zoom", () => goHome().then(() => (reset.hidden = true)));
    reset.hidden = true;
    plot.on("plotly_relayout", (change) => Object.keys(change).some((key) => /range/.test(key)) && (reset.hidden = false));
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

  // Charts in one grid that share an x axis zoom together along it.
  function linkZoom(figure) {
    const label = (other) => other.dataset.kind === "chart" && !describe(other).equal && describe(other).x.label;
    plotOf(figure).on("plotly_relayout", () => {
      const range = plotOf(figure).layout.xaxis.range;
      if (String(range) === figure.shownRange) {
        return;
      }
      figure.shownRange = String(range);
      for (const other of figure.parentElement.children) {
        if (label(figure) && label(other) === label(figure) && other.shownRange && other.shownRange !== figure.shownRange) {
          other.shownRange = figure.shownRange;
          Plotly.relayout(plotOf(other), { "xaxis.range": [...range] });
        }
      }
    });
    figure.shownRange = String(plotOf(figure).layout.xaxis.range);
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
        addButtons(figure);
        linkZoom(figure);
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
