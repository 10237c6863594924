"""What a reader sees of a page without scrolling or unfolding anything."""

_WORDS = """
const charts = ".js-plotly-plot, .picture svg, .panel.color-window, .panel.constraints";
const words = [];
const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
while (texts.nextNode()) {
  const text = texts.currentNode, parent = text.parentElement;
  if (parent.closest(charts) || !parent.checkVisibility()) continue;
  for (const word of text.data.matchAll(/\\S*[\\p{L}\\p{N}]\\S*/gu)) {
    const range = new Range();
    range.setStart(text, word.index);
    range.setEnd(text, word.index + word[0].length);
    const box = range.getBoundingClientRect();
    if (box.width > 1 && box.top < innerHeight && box.left < innerWidth) words.push(word[0]);
  }
}
return words;
"""
_CHART = """
return [...document.querySelectorAll(".js-plotly-plot, .picture svg")].some((chart) => {
  const box = chart.getBoundingClientRect();
  return box.height > 100 && box.bottom <= innerHeight;
});
"""


def words_in_view(driver):
    """The words and numbers on the screen, outside its charts.

    A twin's picture, its color window and its rules' gauges count as charts.
    """
    return driver.execute_script(_WORDS)


def chart_in_view(driver):
    """Whether a whole chart, or the twin's picture, is on the screen."""
    return driver.execute_script(_CHART)
