// The ways in which the playback maps a place in one, two or three dimensions onto the plane of a chart.
// A view has place(point, id), outline(point, radius, id) for a ball, a layout for some bounds, and the scenery behind the agents.
"use strict";

const Views = (() => {
  function padded([low, high], share) {
    const margin = share * (high - low || Math.abs(low) || 1);
    return [low - margin, high + margin];
  }

  // Every view but the lanes is orthographic, so a ball is a circle of its own radius.
  const circle = (place) => (point, radius) => {
    const [x, y] = place(point);
    return Array.from({ length: 49 }, (_, k) => [x + radius * Math.cos((k * Math.PI) / 24), y + radius * Math.sin((k * Math.PI) / 24)]);
  };

  function plane(labels, bounds, [across, up], isMap) {
    const layout = Charts.baseLayout({ label: labels[across] }, { label: labels[up] });
    layout.xaxis.range = padded(bounds[across], 0.07);
    layout.yaxis.range = padded(bounds[up], 0.07);
    if (isMap) {
      // A side of no length takes its range from the other.
      const longest = Math.max(...[across, up].map((k) => bounds[k][1] - bounds[k][0]));
      for (const [axis, k] of [[layout.xaxis, across], [layout.yaxis, up]]) {
        axis.range = longest > 0 ? [bounds[k][0] - 0.06 * longest, bounds[k][1] + 0.06 * longest] : axis.range;
      }
      layout.yaxis.scaleanchor = "x";
    }
    const place = (point) => [point[across], point[up]];
    return { layout, scenery: [], place, outline: circle(place) };
  }

  // One lane for each agent, so that agents on a line never hide each other.
  function lanes(labels, bounds, count) {
    const layout = Charts.baseLayout({ label: labels[0] }, { label: "Agent (0 is the leader)" });
    layout.xaxis.range = padded(bounds[0], 0.07);
    const margin = Math.max(0.6, 0.04 * count);
    Object.assign(layout.yaxis, { range: [count + margin, -margin], dtick: count <= 15 ? 1 : undefined });
    // What has no lane of its own blocks them all.
    const outline = ([x], radius, id) => {
      const [top, bottom] = id === undefined ? [-margin, count + margin] : [id - 0.25, id + 0.25];
      return [[x - radius, top], [x + radius, top], [x + radius, bottom], [x - radius, bottom], [x - radius, top]];
    };
    return { layout, scenery: [], place: (point, id) => [point[0], id], outline };
  }

  function ticks([low, high], longest) {
    const decade = 10 ** Math.floor(Math.log10(longest / 5));
    const step = [1, 2, 5, 10].map((k) => k * decade).find((size) => size >= longest / 6);
    const first = Math.floor(low / step);
    return Array.from({ length: Math.max(1, Math.ceil(high / step) - first) + 1 }, (_, k) => (first + k) * step);
  }

  // An orthographic view with a ruled floor and two far walls. It needs no WebGL, and saves as SVG like any other chart.
  function oblique(labels, bounds, turn) {
    const [sin, cos, tilt] = [Math.sin(turn), Math.cos(turn), 0.45];
    const place = ([x, y, z]) => [x * cos - y * sin, (x * sin + y * cos) * Math.sin(tilt) + z * Math.cos(tilt)];
    const longest = Math.max(...bounds.map(([low, high]) => high - low)) || 1;
    const marks = bounds.map((range) => ticks(range, longest));
    const side = (k, isHigh) => (isHigh ? marks[k].at(-1) : marks[k][0]);
    const far = [side(0, sin > 0), side(1, cos > 0), side(2, false)];
    const near = [side(0, sin <= 0), side(1, cos <= 0), side(2, true)];

    const lines = [];
    const texts = [];
    const gap = 0.06 * longest;
    const outward = (k, by) => near[k] + by * gap * Math.sign(near[k] - far[k]);
    const label = (point, text, shift = 0) => texts.push({ at: place(point).map((v, k) => (k === 0 ? v - shift : v)), text });
    const leftEdge = [[near[0], far[1]], [far[0], near[1]]].sort((a, b) => place([...a, 0])[0] - place([...b, 0])[0])[0];
    for (const k of [0, 1, 2]) {
      for (const mark of marks[k]) {
        const [a, b] = [0, 1, 2].filter((other) => other !== k);
        const corner = far.with(k, mark);
        lines.push(place(corner.with(a, near[a])), place(corner), place(corner.with(b, near[b])), [NaN, NaN]);
        const text = String(Number(mark.toPrecision(8))).replace("-", "−");
        if (k === 2) {
          label([...leftEdge, mark], mark === far[2] ? "" : text, 0.8 * gap);
        } else if (k === 0 || mark !== near[k]) {
          label(corner.with(1 - k, outward(1 - k, 1.1)), text);
        }
      }
      const middle = (far[k] + near[k]) / 2;
      const name = `<b>${Charts.plain(labels[k])}</b>`;
      k === 2 ? label([...leftEdge, near[2] + gap], name) : label(far.with(k, middle).with(1 - k, outward(1 - k, 3.4)), name);
    }

    const quiet = { hoverinfo: "skip", showlegend: false, cliponaxis: false };
    const [xs, ys] = [0, 1].map((k) => [...lines, ...texts.map((text) => text.at)].map((point) => point[k]).filter(isFinite));
    const layout = Charts.baseLayout({ label: "" }, { label: "" });
    layout.margin = { l: 16, r: 16, t: 12, b: 12 };
    layout.xaxis = { visible: false, range: padded([Math.min(...xs), Math.max(...xs)], 0.04) };
    layout.yaxis = { visible: false, range: padded([Math.min(...ys), Math.max(...ys)], 0.04), scaleanchor: "x" };
    const scenery = [
      { ...quiet, ...columns(lines), mode: "lines", line: { color: "#dde2e9", width: 1 } },
      { ...quiet, ...columns(texts.map((text) => text.at)), mode: "text", text: texts.map((text) => text.text), textfont: { size: 11 } },
    ];
    return { layout, scenery, place, outline: circle(place), floor: far[2] };
  }

  const columns = (points) => ({ x: points.map((point) => point[0]), y: points.map((point) => point[1]) });

  return { plane, lanes, oblique, columns };
})();
