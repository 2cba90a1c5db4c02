// Each explorer's slider flips through frames that were drawn when the book was built.
for (const explorer of document.querySelectorAll(".explorer")) {
  const frames = JSON.parse(explorer.dataset.frames);
  const slider = explorer.querySelector("input");
  const fetchAll = () => frames.forEach(([file]) => (new Image().src = file));

  slider.addEventListener("focus", fetchAll, { once: true });
  slider.addEventListener("input", () => {
    const [file, caption] = frames[slider.value];
    explorer.querySelector("img").src = explorer.querySelector("a").href = file;
    explorer.querySelector("output").value = caption;
    slider.setAttribute("aria-valuetext", caption);
  });
}
