// The layout of the PDF. Yearbook calls these functions with text that is ready to print.
#import "theme.typ"

#let theme = dictionary(theme)
#let accent = theme.at("accent", default: rgb("#12507b"))
#let tint = theme.at("tint", default: accent.lighten(93%))
#let serif = theme.at("serif", default: "Libertinus Serif")
#let sans = (theme.at("sans", default: "Noto Sans"), "New Computer Modern Math", "Libertinus Serif")
#let muted = rgb("#525c65")
#let hairline = 0.4pt + rgb("#d5dbe0")

#let title-page(about) = page(header: none, footer: none, {
  set par(justify: false)
  set text(hyphenate: false)
  if about.logo != none { image(about.logo, height: 16mm, alt: about.book) }
  v(1fr)
  text(font: sans, size: 11pt, fill: muted, about.book)
  v(2mm)
  pdf.artifact(line(length: 100%, stroke: 2pt + accent))
  v(4mm)
  {
    show std.title: set text(font: sans, size: 25pt, weight: "bold", fill: accent)
    show std.title: set par(leading: 0.5em)
    std.title(about.title)
  }
  if about.subtitle != none { block(above: 7mm, text(font: sans, size: 14pt, fill: muted, about.subtitle)) }
  v(6mm)
  for entry in (about.byline, about.date).filter(entry => entry != none) {
    block(above: 3mm, text(font: sans, size: 10.5pt, entry))
  }
  v(1.2fr)
  if about.summary != none {
    block(fill: tint, inset: 6mm, width: 100%, {
      block(below: 4mm, text(font: sans, size: 9pt, weight: "bold", fill: accent, about.words.summary))
      about.summary
    })
  }
})

// In place of the title page.
#let title-block(about) = block(below: 9mm, {
  set par(justify: false)
  set text(font: sans, hyphenate: false)
  if about.logo != none { image(about.logo, height: 12mm, alt: about.book) }
  block(below: 4mm, text(size: 9.5pt, fill: muted, about.book))
  {
    show std.title: set text(size: 20pt, weight: "bold", fill: accent)
    std.title(about.title)
  }
  if about.subtitle != none { block(above: 4.5mm, text(size: 12pt, fill: muted, about.subtitle)) }
  let entries = (about.byline, about.date).filter(entry => entry != none)
  if entries.len() > 0 { block(above: 3.5mm, text(size: 9.5pt, entries.join(" · "))) }
  block(above: 4mm, pdf.artifact(line(length: 100%, stroke: 1.5pt + accent)))
  if about.summary != none { block(fill: tint, inset: 4mm, width: 100%, text(font: serif, about.summary)) }
})

// A table that runs over from the page before is named again above its repeated head.
#let running-head(about) = context {
  set text(font: sans, size: 8pt, fill: muted)
  let current = here().page()
  let chapters = query(heading.where(level: 1, outlined: true))
  let begun = chapters.filter(chapter => chapter.location().page() <= current)
  let opening = begun.find(chapter => chapter.location().page() == current and chapter.location().position().y < 40mm)
  let earlier = begun.filter(chapter => chapter.location().page() < current)
  let chapter = if opening != none { opening } else { earlier.at(-1, default: none) }
  let name = if chapter != none { query(selector(<chapter-name>).after(chapter.location())).first().value }
  grid(columns: (3fr, 2fr), column-gutter: 8mm, align: (left + bottom, right + bottom), about.short-title, name)
  v(-1.5mm)
  line(length: 100%, stroke: hairline)
  let marks = query(selector(<table-mark>).before(here()))
  if marks.len() > 0 and marks.last().value != none {
    place(bottom, dy: 6mm, text(size: 8.5pt)[#text(weight: "bold", fill: accent, marks.last().value) (#about.words.continued)])
  }
}

#let report(about, body) = {
  set document(title: about.plain-title, author: about.authors, date: about.day, description: about.description)
  set text(font: serif, size: 11pt, lang: about.language, region: about.region, fill: rgb("#14181b"))
  set par(justify: true, leading: 0.62em, spacing: 1.2em)
  set page(
    paper: about.paper,
    margin: (x: 25mm, top: 29mm, bottom: 24mm),
    header-ascent: 8.5mm,
    header: context if here().page() > 1 { running-head(about) },
    footer: context align(right, text(font: sans, size: 8.5pt, fill: muted, counter(page).display("1"))),
  )
  set list(indent: 0.6em)
  set enum(indent: 0.6em)
  set terms(separator: none, hanging-indent: 1.5em)
  set footnote.entry(separator: line(length: 25%, stroke: hairline))
  // Nothing is highlighted, and loading the grammars would slow a short report by a fifth.
  set raw(theme: none)
  show raw: set text(font: "DejaVu Sans Mono", size: 8.5pt)
  show raw.where(block: true): set par(justify: false)
  show raw.where(block: true): block.with(fill: rgb("#f5f6f7"), inset: 3mm, width: 100%)
  show quote.where(block: true): block.with(stroke: (left: 2pt + hairline.paint), inset: (y: 1mm))
  show link: it => if type(it.dest) == str { text(fill: accent, it) } else { it }
  show heading: set text(font: sans, size: 10.5pt, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.7em, below: 0.9em)
  show heading.where(level: 1): set text(size: 14.5pt, fill: accent)
  show heading.where(level: 2): set text(size: 11.5pt)
  show outline.entry: set text(font: sans, size: 9.5pt)
  show outline.entry.where(level: 1): set block(above: 1.1em)
  set outline.entry(fill: repeat(text(fill: muted)[.], gap: 0.3em))

  if about.has-title-page { title-page(about) } else { title-block(about) }
  if about.sections > 0 {
    outline(title: about.words.contents, depth: 2)
    if about.sections > 30 { pagebreak() } else { v(8mm) }
  }
  body
}

#let section(level, number, anchor, name, body) = {
  let numbering = if number != none { (..) => number + h(0.3em) }
  [#heading(level: level, numbering: numbering, body)#label(anchor)]
  if level == 1 [#metadata(name)<chapter-name>]
}

#let mark(anchor) = [#metadata(none)#label(anchor)]

#let reference(anchor, body) = box(link(label(anchor), text(fill: accent, body)))

#let equation(anchor, number, alt, formula) = {
  let numbering = if number != none { (..) => "(" + number + ")" }
  [#math.equation(block: true, numbering: numbering, alt: alt, formula)#if anchor != none { mark(anchor) }]
}

#let caution(word, body) = block(
  width: 100%,
  inset: 3mm,
  fill: rgb("#fdf3e7"),
  stroke: (left: 2.5pt + rgb("#b35900")),
  text(font: sans, size: 9pt, [#strong[#word.] #body]),
)

// The kinds are "note", "tip", "important", "warning", "caution" and "key-points".
#let callout(kind, title, body) = {
  let warning = (rgb("#9a4d00"), rgb("#fdf3e7"))
  let colours = (warning: warning, caution: warning, tip: (rgb("#1b6b45"), rgb("#edf6f0")))
  let (ink, ground) = colours.at(kind, default: (accent, tint))
  block(width: 100%, inset: 4mm, above: 6mm, below: 6mm, fill: ground, stroke: (left: 2.5pt + ink), {
    block(sticky: true, below: 3mm, text(font: sans, size: 10pt, weight: "bold", fill: ink, title))
    body
  })
}

#let works(..entries) = {
  set text(size: 10pt)
  set par(justify: false, hanging-indent: 1.5em, spacing: 0.8em)
  for (anchor, entry) in entries.pos() { par[#mark(anchor)#entry] }
}

#let caption-of(about) = block(sticky: true, below: 3mm, {
  set text(size: 9.5pt)
  if about.anchor != none { mark(about.anchor) }
  if about.name != none { text(weight: "bold", fill: accent, about.name + h(0.5em) + " ") }
  about.caption
})

#let notes-of(about) = if about.notes != none { block(above: 2.5mm, text(size: 8pt, fill: muted, about.notes)) }

#let exhibit(breakable, body) = block(breakable: breakable, width: 100%, above: 7mm, below: 7mm, {
  set text(font: sans)
  set par(justify: false, leading: 0.55em)
  body
})

// Yearbook lets figures float itself, since those of Typst can drift under the next heading.
#let picture(about, path, alt, width) = exhibit(false, {
  caption-of(about)
  image(path, alt: alt, width: width)
  notes-of(about)
})

// `fit` has the size of type, the widths of the columns and whether the page must be turned.
// `spans` are the lines of headings above `head`, each a list of pairs: a number of columns, and words or `none`.
// A row is a pair of its kind and its cells. The kinds are "body", "emphasised", "group" and "total".
#let tabulate(about, fit, sides, spans, head, rows) = {
  let depth = spans.len() + 1
  let kinds = ("head",) * depth + rows.map(row => row.first())
  let spanning((width, words)) = table.cell(colspan: width, align: center + bottom, inset: (x: 0.5em, top: 0.48em, bottom: 0pt), {
    if words != none { block(width: 100%, inset: (bottom: 0.4em), stroke: (bottom: 0.4pt + accent.lighten(50%)), strong(words)) }
  })
  let cells-of((kind, cells)) = if kind == "group" {
    // As a header, it is never left alone at the foot of a page.
    let heading = table.cell(colspan: sides.len(), align: left, inset: (x: 0.5em, top: 0.9em, bottom: 0.48em), text(fill: accent, cells.first()))
    (table.header(level: 2, repeat: false, heading),)
  } else { cells }
  let whole = exhibit(rows.len() > 14 or fit.is-tall, {
    caption-of(about)
    set text(size: fit.size, hyphenate: false)
    [#metadata(about.name)<table-mark>]
    block(width: fit.share, above: 0pt, table(
      columns: fit.widths,
      align: (x, y) => sides.at(x) + if y < depth { bottom } else { top },
      inset: (x, _) => (
        left: if x > 0 and sides.at(x - 1) == right and sides.at(x) == left { 1.2em } else { 0.5em },
        right: 0.5em,
        y: 0.48em,
      ),
      fill: (_, y) => if kinds.at(y) in ("head", "emphasised") { tint },
      stroke: (_, y) => (
        top: if y == 0 { 1pt + accent } else if y == depth { 0.5pt + accent } else if kinds.at(y) == "total" { 0.4pt + muted },
        bottom: if y in (depth - 1, kinds.len() - 1) { 0.5pt + accent } else if y >= depth { hairline },
      ),
      table.header(..spans.map(line => line.map(spanning)).flatten(), ..head.map(cell => text(weight: "bold", cell))),
      ..rows.map(cells-of).flatten(),
    ))
    [#metadata(none)<table-mark>]
    notes-of(about)
  })
  if fit.landscape { page(flipped: true, whole) } else { whole }
}
