// What the sheets and report.pdf share. All content comes as data, and is never evaluated.
#let data = json(bytes(sys.inputs.data))
#let ink = rgb("#1c2530")
#let grey = rgb("#5b6670")
#let hairline = 0.3pt + rgb("#c9d0d6")
#let blue = rgb("#0062a0")
#let red = rgb("#b34700")
#let sans = "DejaVu Sans"

#let rich(value) = if type(value) == str { value } else {
  for (tags, run) in value {
    if "code" in tags { run = text(font: "DejaVu Sans Mono", size: 0.8em, run) }
    if "sub" in tags { run = sub(typographic: false, size: 0.72em, baseline: 0.2em, run) }
    if "sup" in tags { run = super(run) }
    if "em" in tags { run = emph(run) }
    if "strong" in tags { run = strong(run) }
    [#run]
  }
}

#let simulated-stamp = text(font: sans, fill: red, weight: "bold", size: 7.5pt)[SIMULATED DATA]

#let marked(style, body) = {
  let colours = (error: rgb("#d55e00"), warning: rgb("#e69f00"), fine: rgb("#009e73"), note: rgb("#9aa4ad"))
  block(stroke: (left: 2pt + colours.at(style)), inset: (left: 6pt, y: 1.5pt), spacing: 0.8em, body)
}
#let is-marked(style) = style in ("error", "warning", "fine", "note")

#let show-table(part, columns: auto, inset: (x: 3pt, y: 2.6pt)) = {
  set par(justify: false, leading: 0.4em)
  table(
    columns: if columns == auto { part.is_text.len() } else { columns },
    align: part.is_text.map(is-text => if is-text { left } else { right }),
    // Words keep their distance from the numbers to their left.
    inset: part.is_text.enumerate().map(((at, is-text)) => {
      if is-text and at > 0 and not part.is_text.at(at - 1) { inset + (left: 7pt) } else { inset }
    }),
    stroke: (x: none, y: hairline),
    table.hline(stroke: 0.7pt + ink),
    table.header(..part.headings.map(each => table.cell(align: bottom, strong(rich(each)))), table.hline(stroke: 0.5pt + ink)),
    ..part.cells.map(rich),
    table.hline(stroke: 0.7pt + ink),
  )
}
