// Each electrode's quality: a round mark if it is ok and a square one if not, and in words.

function svgElement(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function drawScalp(group, setup, electrodes) {
  const radius = setup.channels.length > 32 ? 9.5 : 12;
  group.replaceChildren(...setup.channels.flatMap((name, index) => {
    if (!setup.places[index]) return [];
    const [x, y] = setup.places[index].map((each) => 100 * each);
    const verdict = electrodes?.[index].verdict ?? "unknown";
    const mark = verdict === "ok" || verdict === "unknown"
      ? svgElement("circle", { r: radius })
      : svgElement("rect", { x: -radius, y: -radius, width: 2 * radius, height: 2 * radius });
    return svgElement("g", { class: verdict, transform: `translate(${x} ${y})` },
      mark, svgElement("text", {}, name));
  }));
}

function listVerdicts(list, setup, electrodes) {
  const poor = (electrodes ?? []).flatMap(({ verdict, advice }, index) =>
    verdict === "ok" ? [] : `■ ${setup.channels[index]} (${verdict}): ${advice}`);
  const good = electrodes ? `● ${electrodes.length - poor.length} of ${electrodes.length} ok` : "";
  list.replaceChildren(...[good || "Checking…", ...poor].map(
    (textContent) => Object.assign(document.createElement("li"), { textContent })));
}
