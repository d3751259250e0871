// Draws the figure in `data` into the same element each time, in the colours of the app's theme.
function themed(layout, element) {
  const theme = name => getComputedStyle(element).getPropertyValue(`--st-${name}`);
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const axis = {gridcolor: theme("border-color"), zeroline: false, ticklabelstandoff: 4};
  const template = {
    font: {color: theme("text-color"), family: theme("font"), size: 0.85 * rem},
    paper_bgcolor: "rgba(0, 0, 0, 0)",
    plot_bgcolor: theme("background-color"),
    xaxis: axis,
    yaxis: axis,
  };
  return {...layout, template: {layout: template}};
}

export default function ({data, parentElement}) {
  const plot = parentElement.querySelector(".live-chart");
  plot.figure = data;
  explainerLibrary("plotly").then(Plotly => {
    if (plot.figure !== data) return;  // a newer figure has arrived
    const figure = JSON.parse(data);
    Plotly.react(plot, figure.data, themed(figure.layout, plot), {staticPlot: true});
    // The sidebar changes the width without resizing the window.
    plot.watcher ??= new ResizeObserver(() => {
      if (plot.isConnected) return Plotly.Plots.resize(plot);
      plot.watcher.disconnect();
      Plotly.purge(plot);
    });
    plot.watcher.observe(plot);
  });
}
