// What the theme lacks on a small screen, and one fault of its folding boxes.
addEventListener("DOMContentLoaded", () => {
  // The theme takes a click on this link for a click on another solution's bar.
  for (const link of document.querySelectorAll(".solution > .admonition-title a")) {
    link.replaceWith(link.textContent);
  }

  function hint(text) {
    return Object.assign(document.createElement("p"), { className: "screen-hint", textContent: text });
  }

  for (const table of document.querySelectorAll("article table")) {
    const box = table.closest(".text_html, .scrolls, .pst-scrollable-table-container");
    if (!box) continue;
    const sign = hint("Scroll sideways for more columns →");
    box.before(sign);
    const update = () => (sign.hidden = box.scrollWidth <= box.clientWidth + 2);
    update();
    new ResizeObserver(update).observe(box);
  }

  for (const image of document.querySelectorAll("article .cell_output figure img, article img.wide")) {
    const frame = Object.assign(document.createElement("div"), { className: "figure-frame" });
    const button = Object.assign(document.createElement("button"), { className: "enlarge" });
    const show = (isLarge) => {
      frame.classList.toggle("enlarged", isLarge);
      button.textContent = isLarge ? "Fit the figure to the screen" : "Enlarge the figure";
    };
    const picture = image.closest("a") ?? image;
    picture.before(frame, button);
    frame.append(picture);
    button.onclick = () => show(!frame.classList.contains("enlarged"));
    show(false);
  }
});
