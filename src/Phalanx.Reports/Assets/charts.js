// Turns the charts that ChartJson.cs writes into plotly figures.
"use strict";

const Charts = (() => {
  const ink = "#1b2430";
  const muted = "#566173";
  const font = { family: "Helvetica Neue, Arial, sans-serif", size: 12, color: ink };
  const config = { displayModeBar: false, responsive: true, showTips: false, doubleClick: false };

  // A finger on a chart must scroll the page, until the reader asks to zoom.
  const isTouch = matchMedia("(pointer: coarse)").matches;

  // plotly reads a subset of HTML in every label.
  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const place = (axis, value) => (axis.log ? Math.log10(value) : value);

  function axisLayout(axis) {
    const layout = {
      title: { text: plain(axis.label), standoff: 8 },
      type: axis.log ? "log" : "linear",
      automargin: true,
      showline: true,
      zeroline: false,
      ticks: "outside",
      ticklen: 4,
      linecolor: "#8792a2",
      tickcolor: "#8792a2",
      gridcolor: "#e9edf2",
      exponentformat: "power",
      minexponent: axis.log ? 3 : 4,
      hoverformat: ".5~g",
    };
    if (axis.categories) {
      const range = [-0.5, axis.categories.length - 0.5];
      Object.assign(layout, { range, tickvals: [...axis.categories.keys()], ticktext: axis.categories.map(plain), showgrid: false });
    }
    if (axis.from < axis.to) {
      layout.range = [place(axis, axis.from), place(axis, axis.to)];
    }
    return layout;
  }

  function baseLayout(x, y) {
    return {
      font,
      xaxis: axisLayout(x),
      yaxis: axisLayout(y),
      margin: { l: 60, r: 14, t: 12, b: 44 },
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", font: { size: 11.5 }, tracegroupgap: 0, bgcolor: "rgba(0,0,0,0)" },
      hovermode: "closest",
      hoverlabel: { namelength: -1 },
      dragmode: isTouch ? false : "zoom",
    };
  }

  function traces(series, chart, showlegend) {
    const gaps = (values) => (chart.y.log ? values.map((value) => (value > 0 ? value : NaN)) : values);
    const { color, x, opacity } = series;
    const name = plain(series.name);
    const common = { x, name, opacity, showlegend, legendgroup: name };
    if (series.kind === "Band") {
      // A closed outline, because a fill between two traces breaks at their gaps.
      const [low, high] = [series.low, gaps(series.high)];
      const floor = chart.y.log ? (chart.y.from ?? low.reduce((least, v) => (v > 0 && v < least ? v : least), Infinity)) : -Infinity;
      const out = [...x.keys()].filter((k) => !isNaN(low[k] + high[k]));
      const back = [...out].reverse();
      const y = [...out.map((k) => high[k]), ...back.map((k) => Math.min(high[k], Math.max(low[k], floor)))];
      const look = { mode: "lines", fill: "toself", fillcolor: color + "40", line: { width: 0.6, color }, hoveron: "points" };
      return { ...common, ...look, x: [...out, ...back].map((k) => x[k]), y };
    }

    const trace = { ...common, y: gaps(series.y), hovertext: series.labels?.map(plain) };
    if (series.low && series.high) {
      const [array, arrayminus] = [series.y.map((y, k) => series.high[k] - y), series.y.map((y, k) => y - series.low[k])];
      trace.error_y = { array, arrayminus, color: series.kind === "Bars" ? ink : color, thickness: 1.2, width: 4 };
    }
    if (series.kind === "Bars") {
      return { ...trace, type: "bar", marker: { color } };
    }

    const mode = { Points: "markers", LineAndPoints: "lines+markers" }[series.kind] ?? (x.length === 1 ? "markers" : "lines");
    const dash = { Solid: "solid", Dash: "6px,4px", Dot: "2px,3px" }[series.dash];
    const line = { color, dash, width: series.width, shape: series.kind === "Steps" ? "hv" : "linear" };
    return { ...trace, mode, line, marker: { color, size: x.length > 200 ? 4 : 7 } };
  }

  // "Follower 1", "Follower 2" and so on fit on one line as "Follower 1, 2, 3". The pointer still shows the whole name.
  // A legend title would say it too, but plotly wraps the entries as if that took no room.
  function shortenLegend(data) {
    const split = (trace) => /^(\p{L}+) ([\d.]+)$/u.exec(trace.name) ?? [];
    const listed = data.filter((trace) => trace.showlegend !== false && split(trace)[1]);
    const words = listed.map((trace) => split(trace)[1]);
    if (words.length >= 3 && new Set(words).size === 1) {
      for (const trace of data.filter((each) => split(each)[1] === words[0] && each !== listed[0])) {
        trace.hovertemplate = trace.hovertext ? undefined : `%{x}, %{y}<extra>${trace.name}</extra>`;
        trace.name = split(trace)[2];
      }
    }
  }

  // A level is named at its right end, unless the lines pass close by there and not at the left.
  function levelLabel(guide, chart) {
    const { from, to } = chart.x;
    const [level, all] = [place(chart.y, guide.at), fit(chart, [-Infinity, Infinity]) ?? [0, 0]];
    const isCrowded = (start) => {
      const span = fit(chart, [from + start * (to - from), from + (start + 0.3) * (to - from)]);
      return span && span[0] - 0.06 * (all[1] - all[0]) < level && level < span[1];
    };
    const spots = [[0.7, "end", "right"], [0, "start", "left"], [0.35, "middle", "center"]];
    const [, textposition, xanchor] = spots.find(([start]) => !isCrowded(start)) ?? spots[0];
    return { textposition, xanchor, yanchor: "bottom" };
  }

  function guideShape(guide, chart) {
    const width = chart.x.to - chart.x.from;
    const isLate = guide.at > chart.x.from + 0.85 * width;

    // Marks that lie close together are named at opposite ends.
    const isNear = (other) => other.vertical && other.to === undefined && other.label && Math.abs(other.at - guide.at) < 0.25 * width;
    const isHigh = chart.guides.filter(isNear).indexOf(guide) % 2 === 1;
    const end = isHigh ? { textposition: "end", yanchor: "top" } : { textposition: "start", yanchor: "bottom" };
    const span = guide.vertical
      ? { yref: "paper", y0: 0, y1: 1, x0: guide.at, x1: guide.to ?? guide.at }
      : { xref: "paper", x0: 0, x1: 1, y0: guide.at, y1: guide.at };
    const label = guide.label && {
      text: plain(guide.vertical ? guide.label : ` ${guide.label} `),
      font: { size: 11, color: guide.color ?? muted },
      textangle: 0,
      ...(guide.to !== undefined ? { textposition: "top left", yanchor: "bottom", padding: 2 }
        : guide.vertical ? { ...end, xanchor: isLate ? "right" : "left", padding: 4 }
        : levelLabel(guide, chart)),
    };
    return guide.to === undefined
      ? { type: "line", ...span, label, line: { color: guide.color ?? muted, width: 1, dash: "4px,3px" } }
      : { type: "rect", ...span, label, layer: "below", fillcolor: "rgba(213,94,0,0.06)", line: { width: 0 } };
  }

  // A name may take half of a chart's width, at about so many pixels a letter.
  const letter = 6.2;
  function endName(plot, { name }) {
    const most = Math.floor(plot.clientWidth / 2 / letter);
    return name.length > most ? name.slice(0, most - 1) + "…" : name;
  }

  // Names the largest lines at their right ends. Names that would cover each other move apart, on short leads.
  function endNames(plot, chart) {
    const [low, high] = plot.layout.yaxis.range;
    const [height, gap] = [plot.clientHeight - 70, 13];
    const ends = chart.series
      .map((series) => ({ series, y: place(chart.y, series.y.at(-1)) }))
      .filter((end) => end.y >= low && end.y <= high)
      .sort((a, b) => Math.abs(b.y) - Math.abs(a.y))
      .slice(0, 12)
      .sort((a, b) => a.y - b.y)
      .map((end) => ({ ...end, wanted: (height * (end.y - low)) / (high - low) }));
    ends.forEach((end, k) => (end.at = Math.max(end.wanted, k > 0 ? ends[k - 1].at + gap : 0)));
    ends.reduceRight((ceiling, end) => (end.at = Math.min(end.at, ceiling)) - gap, height);
    const look =
      { xref: "paper", x: 1, xanchor: "left", ax: 14, arrowhead: 0, arrowwidth: 0.7, arrowcolor: "#8792a2", font: { size: 11 } };
    return ends.map(({ series, y, wanted, at }) => ({ ...look, y, ay: wanted - at, text: plain(endName(plot, series)) }));
  }

  // The range of y that holds everything between two values of x, in the axis's own units; null if there is nothing.
  function fit(chart, [from, to]) {
    let [low, high] = [Infinity, -Infinity];
    for (const series of chart.series) {
      series.x.forEach((x, k) => {
        // A segment counts if it reaches into the range.
        if (place(chart.x, series.x[k + 1] ?? x) >= from && place(chart.x, series.x[k - 1] ?? x) <= to) {
          for (const y of [series.y[k], series.low?.[k]].map((value) => place(chart.y, value)).filter(isFinite)) {
            [low, high] = [Math.min(low, y), Math.max(high, y)];
          }
        }
      });
    }
    return low < high ? [low - 0.06 * (high - low), high + 0.06 * (high - low)] : null;
  }

  // Over several decades, ticks at 2 and 5 are clutter; within one or two, they need their full numbers.
  function logTicks(axis) {
    const [low, high] = axis.range;
    if (high - low > 2.5) {
      return { tickmode: "linear", tick0: 0, dtick: Math.ceil((high - low) / 8) };
    }
    const decades = [0, 1, 2, 3].map((k) => 10 ** (Math.floor(low) + k));
    const tickvals = decades.flatMap((decade) => [decade, 2 * decade, 5 * decade]);
    return { tickmode: "array", tickvals, ticktext: tickvals.map((v) => v.toPrecision(1) * 1 + "") };
  }

  // Close up, plotly's labels run out of digits, and neighbours read alike. So these get as many as the narrow range needs.
  function closeTicks(axis, isLog) {
    const [low, high] = axis.range.map((end) => (isLog ? 10 ** end : end)).sort((a, b) => a - b);
    const size = Math.max(Math.abs(low), Math.abs(high));
    if (!(high - low > 0 && high - low < (isLog ? 0.8 : 0.01) * size)) {
      return null;
    }
    const decade = 10 ** Math.floor(Math.log10((high - low) / 4));
    const step = decade * [1, 2, 5, 10].find((factor) => high - low <= 5 * factor * decade);
    const tickvals = [0, 1, 2, 3, 4, 5].map((k) => (Math.ceil(low / step) + k) * step).filter((value) => value <= high);
    const digits = Math.min(Math.floor(Math.log10(size)) - Math.round(Math.log10(decade)) + 1, 17);
    return { tickmode: "array", tickvals, ticktext: tickvals.map((value) => String(Number(value.toPrecision(digits))).replace(/^-/, "−")) };
  }

  async function tidy(plot, chart) {
    const update = chart.nameEnds ? { annotations: endNames(plot, chart) } : {};
    for (const name of ["x", "y"].filter((name) => !chart[name].categories)) {
      const axis = plot.layout[name + "axis"];
      const usual = chart[name].log ? logTicks(axis) : axis.tickmode === "array" ? { tickmode: "auto" } : {};
      for (const [key, value] of Object.entries(closeTicks(axis, chart[name].log) ?? usual)) {
        update[`${name}axis.${key}`] = value;
      }
    }
    if (Object.keys(update).length > 0) {
      await Plotly.relayout(plot, update);
    }
  }

  async function draw(figure, chart) {
    const plot = figure.querySelector(".plot");
    const named = new Set();
    const isFirst = (name) => !named.has(name) && !!named.add(name);
    const data = chart.series.map((series) => traces(series, chart, !!series.legend && isFirst(series.name)));
    const layout = baseLayout(chart.x, chart.y);
    layout.shapes = chart.guides.map((guide) => guideShape(guide, chart));
    if (chart.guides.some((guide) => guide.to !== undefined && guide.label)) {
      layout.margin.t = 20;
      layout.legend.y = 1.06;
    }
    layout.showlegend = !chart.nameEnds && named.size > 1;
    shortenLegend(data);
    if (chart.equal) {
      // With equal scales, a margin that follows the ticks also changes them, and never comes to rest.
      layout.xaxis.automargin = layout.yaxis.automargin = false;
      layout.yaxis.scaleanchor = "x";
      plot.style.height = Math.min(440, plot.clientWidth + 20) + "px";
    }
    if (chart.nameEnds) {
      layout.margin.r = 28 + letter * Math.max(0, ...chart.series.map((series) => endName(plot, series).length));
    }
    await Plotly.newPlot(plot, data, layout, config);
    await tidy(plot, chart);
    plot.on("plotly_relayout", (change) => Object.keys(change).some((key) => /range/.test(key)) && tidy(plot, chart));
  }

  return { draw, fit, shortenLegend, plain, baseLayout, config, isTouch, ink, muted };
})();

// Each kind of figure has a function that fills its frame.
const Drawers = { chart: Charts.draw };
