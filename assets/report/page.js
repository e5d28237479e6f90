function save(button) {
  const svg = button.parentElement.querySelector("svg").cloneNode(true);
  const [, , width, height] = svg.getAttribute("viewBox").split(" ");
  svg.setAttribute("width", width + "pt");
  svg.setAttribute("height", height + "pt");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" }));
  link.download = button.dataset.save;
  link.click();
}

// A packed fold holds gzipped HTML in base64, which costs the browser nothing until it is opened.
async function unpack(fold) {
  const holder = fold.querySelector(":scope > [data-packed]");
  if (!holder) return;
  const bytes = Uint8Array.from(atob(holder.dataset.packed.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
  delete holder.dataset.packed;
  try {
    holder.innerHTML = await new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).text();
  } catch {
    holder.textContent = "This browser cannot unpack the figures. Use a newer one, or write a report of fewer participants.";
  }
  // A link to one of the last folds could not scroll this far while it was empty.
  if (fold.matches(":target")) fold.scrollIntoView();
}

function reveal(hash) {
  const fold = document.getElementById(hash.slice(1));
  if (fold instanceof HTMLDetailsElement) fold.open = true;
}

addEventListener("click", ({ target }) => {
  if (target.dataset.save) save(target);
  if (target.hash) reveal(target.hash);
});
addEventListener("toggle", ({ target }) => target.open && unpack(target), true);
for (const event of ["DOMContentLoaded", "hashchange"]) addEventListener(event, () => reveal(location.hash));

addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll("details:not([open]):not(:has(> [data-packed]))");
  folded.forEach((fold) => (fold.open = true));
  addEventListener("afterprint", () => folded.forEach((fold) => (fold.open = false)), { once: true });
});
