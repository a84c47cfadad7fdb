// What the generated text calls besides the template. All of it also works with a template of the first release.

// A template without `tabulate` has `listing`, which knows one line of headings. Each then repeats those above it.
#let tabulate = dictionary(template).at("tabulate", default: (about, fit, sides, spans, head, rows) => {
  let above = spans.map(line => line.map(((width, words)) => (words,) * width).join())
  let head = head.enumerate().map(((x, own)) => {
    (..above.map(line => line.at(x)).filter(words => words != none), own).join(linebreak())
  })
  template.listing(about, fit, sides, head, rows.map(((_, cells)) => cells).flatten())
})

#let callout = dictionary(template).at("callout", default: (_, title, body) => {
  quote(block: true, { block(sticky: true, strong(title)); body })
})

// An exhibit sets these for itself where that fills a page.
#let scale = 1
#let may-break = false

// Fills lines with the pieces of a formula, and shrinks what is still too wide.
#let long-equation(anchor, number, alt, pieces) = layout(room => {
  let width = room.width - if number == none { 0pt } else { 5 * text.size }
  let needed(formula) = measure(math.equation(block: true, alt: alt, formula)).width
  let lines = (pieces.first(),)
  for piece in pieces.slice(1) {
    if needed(lines.last() + piece) <= width { lines.last() += piece } else { lines.push(piece) }
  }
  let formula = lines.join(linebreak())
  show math.equation: set text(size: text.size * calc.min(1, width / needed(formula)))
  template.equation(anchor, number, alt, formula)
})

// A footnote of a heading is not repeated in the contents.
#show outline: it => {
  show <heading-note>: none
  it
}
