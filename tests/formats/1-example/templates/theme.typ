// An office's colours and type. A file of this name in a book's templates/ replaces this one;
// whatever it leaves out keeps its built-in value.
#let accent = rgb("#12507b")
#let tint = rgb("#eef4f8")
#let serif = "Libertinus Serif"
#let sans = "Noto Sans"
