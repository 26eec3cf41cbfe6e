// Plays back the frames that Playback.cs writes. Followers are counted by their place in `ids`; -1 is the leader.
"use strict";

// The closed outline of the convex hull of points in a plane, by Andrew's monotone chain.
function hull(points) {
  const sorted = points.toSorted(([ax, ay], [bx, by]) => ax - bx || ay - by);
  const turnsLeft = ([ax, ay], [bx, by], [cx, cy]) => (bx - ax) * (cy - ay) > (by - ay) * (cx - ax);
  const half = (row) => row.reduce((chain, point) => {
    while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), point)) {
      chain.pop();
    }
    return [...chain, point];
  }, []);
  return [...half(sorted), ...half(sorted.toReversed()).slice(1)];
}

Drawers.playback = async (figure, run) => {
  const plot = figure.querySelector(".plot");
  const [size, count, last] = [run.axes.length, run.ids.length, run.times.length - 1];
  const everyone = [...run.ids.keys()];
  const featured = everyone.slice(0, run.colors.length);
  const agentZero = run.hasLeader ? [-1] : [];
  const crowd = everyone.slice(run.colors.length);
  const state = { frame: last, follows: false, plane: size === 3 ? null : [0, 1], turn: 0.6, revision: 0 };
  const origin = run.hasLeader ? "leader" : "centre";
  const gap = [NaN, NaN];

  // A frame's events are one digit in base 32 for each follower, a sum of these.
  const [attacked, alarmed, linksAttacked, intervened, braking] = [1, 2, 4, 8, 16];
  const seen = [...new Set(run.events.join(""))].reduce((all, digit) => all | parseInt(digit, 32), 0);

  const part = (values, at) => Array.from(values.subarray(at * size, (at + 1) * size));
  const idOf = (agent) => (agent < 0 ? 0 : run.ids[agent]);
  const shifted = (point, frame) => point.map((v, k) => v + (state.follows ? -run.leader[frame * size + k] : run.origin[k]));
  const position = (agent, frame) => shifted(agent < 0 ? part(run.leader, frame) : part(run.places, frame * count + agent), frame);

  const obstacles = (frame) => Array.from(run.radii, (radius, k) => [shifted(part(run.obstacles, k), frame), radius]);
  const walls = (frame) => Array.from({ length: run.walls.length / 3 }, (_, k) => {
    const [axis, level] = run.walls.slice(3 * k);
    return [axis, shifted(run.axes.map(() => level), frame)[axis]];
  });
  const bodyRadius = (run.distance[0] ?? 0) / 2;

  function slot(agent, frame) {
    const offset = part(run.offsets, run.offsets.length > count * size ? frame * count + agent : agent);
    return shifted(offset.map((v, k) => v + run.leader[frame * size + k]), frame);
  }

  // For each frame, the box around all agents and slots up to then. A fixed camera also shows the obstacles' centres.
  function growingBounds() {
    let box = run.axes.map(() => [Infinity, -Infinity]);
    return Array.from(run.times, (_, frame) => {
      box = box.map((range) => [...range]);
      const landmarks = state.follows || frame > 0 ? [] : obstacles(frame).map(([center]) => center);
      // So does a wall, unless it is so far off that the team would be a speck.
      const reach = Math.max(...box.map(([low, high]) => high - low));
      for (const [axis, level] of state.follows ? [] : walls(frame)) {
        const [low, high] = box[axis];
        box[axis] = frame === 1 && level > low - reach && level < high + reach ? [Math.min(low, level), Math.max(high, level)] : box[axis];
      }
      const team = everyone.flatMap((agent) => [position(agent, frame), slot(agent, frame)]);
      for (const point of [position(-1, frame), ...landmarks, ...team]) {
        point.forEach((v, k) => isFinite(v) && ((box[k][0] = Math.min(box[k][0], v)), (box[k][1] = Math.max(box[k][1], v))));
      }
      return box;
    });
  }

  const bounds = {};
  for (state.follows of [true, false]) {
    bounds[state.follows] = growingBounds();
  }
  const span = (follows) => Math.max(...bounds[follows][last].map(([low, high]) => high - low));
  const leaderMoves = run.leader.some((v) => v !== 0);

  // A team that travels far is a speck on its own path.
  state.follows = leaderMoves && span(true) < span(false) / 4;

  function currentView() {
    // The last frame of a diverged run would shrink all the others to a point.
    const box = bounds[state.follows][run.diverged ? state.frame : last];
    const labels = run.axes.map((axis) => (state.follows ? `${axis}, from the ${origin}` : axis));
    return size === 1 ? Views.lanes(labels, box, Math.max(...run.ids))
      : state.plane ? Views.plane(labels, box, state.plane, run.isMap)
      : Views.oblique(run.axes, box, state.turn);
  }

  function traces(view) {
    const { frame } = state;
    const at = (agent, when = frame) => view.place(position(agent, when), idOf(agent));
    const dot = count > 200 ? 4 : count > 30 ? 7 : 11;
    const colorOf = (agent) => (agent < 0 ? Charts.ink : (run.colors[agent] ?? "#8792a2"));
    const lines = (points, line, more) =>
      ({ ...Views.columns(points), mode: "lines", line, hoverinfo: "skip", showlegend: false, ...more });
    const marks = (name, points, marker, more) =>
      ({ ...Views.columns(points.length > 0 ? points : [gap]), name, mode: "markers", marker, hoverinfo: "skip", ...more });
    const describe = (agent) => [
      agent < 0 ? "Leader" : `Follower ${idOf(agent)}`,
      ...position(agent, frame).map((v, k) => `${Charts.plain(run.axes[k])} = ${Number(v.toPrecision(6))}`),
    ].join("<br>");
    const agents = (name, group, marker, more) =>
      marks(name, group.map((agent) => at(agent)), marker, { hoverinfo: "text", hovertext: group.map(describe), ...more });
    const those = (event) => everyone.filter((agent) => parseInt(run.events[frame][agent], 32) & event);
    const placesWith = (event) => those(event).map((agent) => at(agent));
    const areas = (name, outlines, color, fillcolor, legendrank) => {
      const more = { name, fill: "toself", fillcolor, showlegend: true, legendrank };
      return lines([...outlines.flatMap((outline) => [...outline, gap]), gap], { color, width: 1 }, more);
    };
    const bodies = (group) => group.map((agent) => view.outline(position(agent, frame), bodyRadius, idOf(agent)));
    const edge = { color: "#fff", width: 1 };

    const all = [...view.scenery];
    if (run.walls.length > 0) {
      // A wall is drawn as its outline in the box of the other walls, or else of the view.
      const box = bounds[state.follows][run.diverged ? frame : last].map((range) => [...range]);
      walls(frame).forEach(([axis, level], k) => (box[axis][run.walls[3 * k + 2] < 0 ? 0 : 1] = level));
      const outline = ([axis, level]) => {
        const [a, b = a] = [0, 1, 2].filter((other) => other !== axis && other < size);
        const corner = ([i, j]) => view.place(box.map((range, k) => (k === axis ? level : range[k === a ? i : k === b ? j : 0])));
        return size === 1 ? view.outline([level], 0) : [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]].map(corner);
      };
      const points = walls(frame).flatMap((wall) => [...outline(wall), gap]);
      all.push(lines(points, { color: "#6b7685", width: 3 }, { name: "Wall", showlegend: true, legendrank: 7 }));
    }
    if (run.radii.length > 0) {
      // A body is half the distance wide on each side, so it may come as far as this rim.
      const outlines = (more) => obstacles(frame).map(([center, radius]) => view.outline(center, radius + more));
      all.push({ ...areas("Rim", outlines(bodyRadius), "#dde2e9", "rgba(135,146,162,0.1)"), showlegend: false });
      all.push(areas("Obstacle", outlines(0), "#6b7685", "rgba(107,118,133,0.55)", 7));
    }
    if (bodyRadius > 0 && count <= 200) {
      all.push(areas("Body", bodies(run.leaderHasBody ? [-1, ...everyone] : everyone), "#a5aebb", "rgba(165,174,187,0.2)", 3.2));
    }
    for (const [event, name, color] of [[intervened, "Intervention", "230,159,0"], [braking, "No safe command", "172,47,20"]]) {
      if (seen & event) {
        const shown = count <= 200 ? areas(name, bodies(those(event)), `rgb(${color})`, `rgba(${color},0.55)`, 3.5)
          : marks(name, placesWith(event), { color: `rgb(${color})`, size: 2 * dot }, { legendrank: 3.5 });
        all.push(shown);
      }
    }
    if (run.leaders.length > 1) {
      // On a line, the hull is a stretch across all the lanes.
      const corners = Array.from(run.leaders).flatMap((agent) =>
        size > 1 ? [at(agent)] : [0.5, Math.max(...run.ids) + 0.5].map((lane) => view.place(position(agent, frame), lane)));
      all.push(areas("Leaders' hull", [hull(corners)], "#3d7dbf", "rgba(61,125,191,0.12)", 1.6));
    }
    if (view.floor !== undefined) {
      const drop = (agent) => [at(agent), view.place(position(agent, frame).with(2, view.floor)), gap];
      all.push(lines([...agentZero, ...featured].flatMap(drop), { color: "#b6bec9", width: 1, dash: "2px,3px" }));
    }
    for (const agent of size > 1 ? [...agentZero, ...featured] : []) {
      const trail = Array.from({ length: frame + 1 }, (_, when) => at(agent, when));
      const more = { opacity: 0.6, legendgroup: `agent ${agent}` };
      all.push(lines(trail, { color: colorOf(agent), width: 1.4, dash: agent < 0 ? "6px,4px" : "solid" }, more));
      all.push(marks("Start", [trail[0]], { color: colorOf(agent), size: 5 }, { ...more, showlegend: false }));
    }
    if (run.links.length > 0) {
      const isUp = (_, k) => run.linksUp[frame]?.[k >> 1] !== "0";
      const ends = Array.from(run.links).filter(isUp).flatMap((agent, k) => (k % 2 ? [at(agent), gap] : [at(agent)]));
      all.push(lines([...ends, gap], { color: "#a5aebb", width: count > 200 ? 0.4 : 1 }));
    }
    const slots = (count > 200 ? featured : everyone).map((agent) => view.place(slot(agent, frame), idOf(agent)));
    all.push(marks("Slot", slots, { symbol: "square-open", size: Math.max(dot, 9) + 5, color: Charts.muted }, { legendrank: 3 }));
    if (crowd.length > 0) {
      all.push(agents("Others", crowd, { color: "#8792a2", size: dot }, { legendrank: 2 }));
    }
    if (seen & linksAttacked) {
      const diamond = { symbol: "diamond-open", color: "#b07400", size: (count > 30 ? 1.4 : 2.1) * dot, opacity: 0.7 };
      all.push(marks("Links attacked", placesWith(linksAttacked), diamond, { legendrank: 5 }));
    }
    if (seen & attacked) {
      const ring = { symbol: "circle-open", size: (count > 30 ? 1.6 : 2.4) * dot, line: { width: 1.5 } };
      const marker = count > 200 ? { size: dot, color: "#e0a08f" } : { ...ring, color: "#ac2f14" };
      all.push(marks("Attacked", placesWith(attacked), marker, { legendrank: 4 }));
    }
    if (seen & alarmed && count <= 200) {
      const more = { mode: "text+markers", text: " <b>!</b>", textposition: "top right", textfont: { color: "#ac2f14", size: 15 } };
      all.push(marks("Alarm", placesWith(alarmed), { size: 1.4 * dot, color: "rgba(0,0,0,0)" }, { ...more, showlegend: false }));
    }
    const star = { symbol: "star", color: Charts.ink, size: 15, line: edge };
    if (run.hasLeader || run.leaders.length > 0) {
      const marker = run.hasLeader ? star : { ...star, size: 24 };
      all.push(agents("Leader", [...agentZero, ...run.leaders], marker, { legendgroup: "agent -1", legendrank: 1.5 }));
    }
    for (const agent of featured) {
      const marker = { color: colorOf(agent), size: Math.max(dot, 9), line: edge };
      all.push(agents(`Follower ${idOf(agent)}`, [agent], marker, { legendgroup: `agent ${agent}`, legendrank: 1 }));
    }
    return all;
  }

  const element = (tag, properties, parent) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const controls = Object.assign(document.createElement("div"), { className: "controls" });
  plot.after(controls);
  const play = element("button", { type: "button", className: "play", textContent: "Play" }, controls);
  const slider = element("input", { type: "range", className: "time", min: 0, max: last, value: last, ariaLabel: "Time" }, controls);
  const clock = element("output", {}, controls);
  const decimals = Math.min(8, Math.max(0, 3 - Math.floor(Math.log10(run.times[last] || 1))));

  function moveCursor() {
    const chart = figure.nextElementSibling?.querySelector(".plot");
    const { xaxis, yaxis } = chart?._fullLayout ?? {};
    if (xaxis) {
      const cursor = chart.querySelector(".cursor") ?? element("div", { className: "cursor" }, chart);
      const x = xaxis.d2p(run.times[state.frame]);
      cursor.hidden = state.frame === last || x < 0 || x > xaxis._length;
      Object.assign(cursor.style, { left: `${xaxis._offset + x}px`, top: `${yaxis._offset}px`, height: `${yaxis._length}px` });
    }
  }

  function show() {
    const view = currentView();
    slider.value = state.frame;
    clock.textContent = `t = ${run.times[state.frame].toFixed(decimals)} s`;
    slider.ariaValueText = clock.textContent;
    moveCursor();
    const layout = { ...view.layout, uirevision: `view ${state.revision}`, dragmode: plot.layout?.dragmode ?? view.layout.dragmode };
    const data = traces(view);
    if (plot.clientWidth > 560) {
      Object.assign(layout.legend, { orientation: "v", x: 1.02, y: 1, yanchor: "top" });
    } else {
      Charts.shortenLegend(data);
    }
    return Plotly.react(plot, data, layout, Charts.config);
  }

  function change(changes) {
    Object.assign(state, changes).revision++;
    return show();
  }

  // The whole run takes between 4 and 20 seconds to play, and real time where that lies between.
  let started = null;
  function setPlaying(isOn) {
    started = isOn ? { at: performance.now(), frame: state.frame === last ? 0 : state.frame } : null;
    play.textContent = isOn ? "Pause" : "Play";
    const mine = started;
    const tick = () => {
      if (mine && mine === started) {
        const share = (performance.now() - mine.at) / 1000 / Math.min(20, Math.max(4, run.times[last]));
        const frame = Math.min(last, mine.frame + Math.floor(share * last));
        if (frame !== state.frame) {
          state.frame = frame;
          show();
        }
        frame === last ? setPlaying(false) : requestAnimationFrame(tick);
      }
    };
    tick();
  }

  function addChoice(label, choices, selected) {
    const select = element("select", { ariaLabel: label }, figure.querySelector("header"));
    choices.forEach(([text]) => element("option", { textContent: text }, select));
    select.selectedIndex = selected;
    select.addEventListener("change", () => change(choices[select.selectedIndex][1]));
    return select;
  }

  play.addEventListener("click", () => setPlaying(!started));
  slider.addEventListener("input", () => {
    setPlaying(false);
    state.frame = Number(slider.value);
    show();
  });
  if (leaderMoves) {
    addChoice("Camera", [["Whole path", { follows: false }], [`From the ${origin}`, { follows: true }]], Number(state.follows));
  }
  if (size === 3) {
    const planes = [[0, 1], [0, 2], [1, 2]].map((plane) => [plane.map((k) => run.axes[k]).join(", "), { plane }]);
    const select = addChoice("View", [["3-D", { plane: null }], ...planes], 0);
    const label = element("label", { textContent: "Turn" }, controls);
    const turn = element("input", { type: "range", min: 0, max: 6.28, step: 0.01, value: state.turn }, label);
    turn.addEventListener("input", () => change({ turn: Number(turn.value) }));
    select.addEventListener("change", () => (label.hidden = !!state.plane));
  }
  if (run.links.length > 0) {
    figure.querySelector("figcaption").append(` Grey lines are links${run.linksUp.length > 0 ? " that are up" : ""}.`);
  }
  if (bodyRadius > 0 && count <= 200) {
    figure.querySelector("figcaption").append(" Bodies that touch are at the safety distance.");
  }
  if (count <= 200 && seen & alarmed) {
    figure.querySelector("figcaption").append(" An exclamation mark is an alarm.");
  }
  figure.resetView = () => change({});
  await show();
};
