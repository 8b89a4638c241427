// One specimen's sheet.
#set document(title: data.title, date: none)
#set text(font: sans, size: 6.6pt, fill: ink, lang: "en")
#set par(leading: 0.5em)
#set page(
  width: 210mm,
  height: if data.one_picture { auto } else { 297mm },
  margin: (x: 13mm, top: 12mm, bottom: 15mm),
  footer: text(size: 5.6pt, fill: grey, grid(
    columns: (1fr, auto),
    gutter: 2em,
    data.source,
    context [Page #counter(page).display() of #counter(page).final().first()],
  )),
)
#let title(body) = block(sticky: true, below: 4pt, text(size: 7.2pt, strong(body)))

#grid(
  columns: (1fr, auto),
  gutter: 2em,
  align: bottom,
  text(size: 12pt, strong(data.title)),
  box(width: 65mm, align(right, text(fill: grey, data.origin))),
)
#v(-3pt)
#line(length: 100%, stroke: 0.8pt + ink)
#for remark in data.remarks { marked(remark.style, rich(remark.text)) }
#align(center, image(bytes(data.svg), format: "svg", width: data.plots_scale * 100%))

#let group(each) = {
  title(each.title)
  // One paragraph is set in half the time of a grid.
  par(leading: 3.6pt, each.cells.chunks(2).map(((label, value)) => [#rich(label) #h(1fr) #value]).join(linebreak()))
}
#grid(columns: (1fr,) * 4, column-gutter: 15pt, row-gutter: 10pt, ..data.groups.map(group))

#if data.missing.len() > 0 {
  block(above: 11pt, {
    title[Why values are missing]
    show strong: it => it.body
    par(leading: 3.6pt, data.missing.map(rich).join(linebreak()))
  })
}
#for part in data.tables {
  block(above: 11pt, breakable: part.cells.len() > 80, {
    title(rich(part.title))
    show-table(part, inset: (x: 5pt, y: 2pt))
  })
}
#if data.photos.len() > 0 {
  v(8pt)
  grid(columns: (1fr, 1fr), gutter: 10pt, ..data.photos.map(photo => block(breakable: false, {
    image(bytes(photo.svg), format: "svg", width: 100%, height: 65mm, fit: "contain")
    align(center, text(fill: grey, photo.name))
  })))
}
