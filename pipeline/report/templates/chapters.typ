// The look of the chapters of report.pdf.
#set text(font: ("Libertinus Serif", sans), size: 10.5pt, fill: ink, lang: "en", hyphenate: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(paper: "a4", margin: (x: 18mm, top: 24mm, bottom: 22mm))
#set heading(numbering: "1.1")
#show heading: set text(fill: blue)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): set block(above: 1.6em, below: 0.8em)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.7em)
#show figure.caption: set text(size: 8.5pt, fill: grey)
#set figure(gap: 4pt)

#let show-picture(part) = figure(
  image(part.file, width: part.width_pt * 1pt),
  caption: if part.caption != "" { rich(part.caption) },
  numbering: none,
)

#let show-block(part, listed) = if part.kind == "table" {
  set text(size: part.size_pt * 1pt)
  block(above: 10pt, below: 10pt, breakable: part.rows > 10, show-table(part, columns: part.widths_pt.map(each => each * 1pt)))
} else if part.kind == "heading" {
  heading(level: 2, outlined: listed, bookmarked: true, rich(part.text))
} else if part.kind == "picture" {
  show-picture(part)
} else if part.kind == "items" {
  if is-marked(part.style) { for each in part.items { marked(part.style, rich(each)) } } else {
    list(spacing: 0.8em, ..part.items.map(rich))
  }
} else if is-marked(part.style) {
  marked(part.style, rich(part.text))
} else if part.style == "introduction" {
  // It stays with what it introduces, and so does its heading.
  block(sticky: true, par(rich(part.text)))
} else if part.style == "lead" {
  block(sticky: true, strong(rich(part.text)))
} else if part.style in ("facts", "names", "subtitle") {
  block(sticky: part.style == "subtitle", text(size: 9pt, fill: grey, rich(part.text)))
} else {
  par(rich(part.text))
}
