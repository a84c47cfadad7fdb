// A template without `tabulate` has `listing`, which knows one line of headings. Each then repeats those above it.
#let tabulate = dictionary(template).at("tabulate", default: (about, fit, sides, spans, head, rows) => {
  let above = spans.map(line => line.map(((width, words)) => (words,) * width).join())
  let head = head.enumerate().map(((x, own)) => {
    (..above.map(line => line.at(x)).filter(words => words != none), own).join(linebreak())
  })
  template.listing(about, fit, sides, head, rows.map(((_, cells)) => cells).flatten())
})
