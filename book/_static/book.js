// Let the keyboard reach whatever scrolls sideways, which depends on the width of the window.
{
  const reach = () => {
    for (const box of document.querySelectorAll("article :is(pre, div.math, .output, .highlight)")) {
      if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    }
  };
  for (const event of ["load", "resize"]) addEventListener(event, reach);
  addEventListener("toggle", reach, true);
}
