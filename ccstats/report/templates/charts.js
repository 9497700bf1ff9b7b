// Draws each figure from the JSON beside it, and again whenever the window or the paper changes its width.
(() => {
  const PAPER = { full: 686, half: 331, height: 180 }; // A4 inside the margins of report.css, in pixels
  const SCREEN_HEIGHT = 220;
  const plots = [...document.querySelectorAll(".plot")];

  function draw(plot, width, height) {
    const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
    if (data[0].type === "heatmap") {
      const labels = data[0].x.length;
      const fitting = (width - 130) / 48;
      layout.xaxis.dtick = [1, 2, 4, 6, 8, 12, 24, 48, 72].find((every) => labels / every <= fitting) || 96;
    }
    Plotly.react(plot, data, { ...layout, width, height }, { displayModeBar: false });
  }

  const fitScreen = () => plots.forEach((plot) => draw(plot, plot.clientWidth, SCREEN_HEIGHT));
  let screenWidth = document.body.clientWidth;
  fitScreen();
  addEventListener("resize", () => {
    if (matchMedia("print").matches || screenWidth === document.body.clientWidth) return;
    screenWidth = document.body.clientWidth;
    fitScreen();
  });
  addEventListener("beforeprint", () =>
    plots.forEach((plot) => draw(plot, plot.closest(".pair") ? PAPER.half : PAPER.full, PAPER.height)),
  );
  addEventListener("afterprint", fitScreen);
})();
