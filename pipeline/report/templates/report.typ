// report.pdf
#let name = if data.number == "" [Test report] else [Test report #data.number]
#set document(title: data.title, date: none)
#set page(
  header: context if here().page() > 1 {
    set text(size: 8.5pt, fill: grey)
    let title = if data.title.clusters().len() > 80 { data.title.clusters().slice(0, 79).join() + "…" } else { data.title }
    grid(columns: (1fr, auto), gutter: 1.5em, title, name)
    v(-4pt)
    line(length: 100%, stroke: hairline)
  },
  footer: context {
    set text(size: 8.5pt, fill: grey)
    grid(
      columns: (1fr, auto, 1fr),
      data.laboratory,
      if data.simulated { simulated-stamp },
      align(right)[Page #here().page() of #counter(page).final().first()],
    )
  },
)
// The title page
#grid(
  columns: (1fr, auto),
  gutter: 2em,
  align: horizon,
  {
    text(size: 13pt, strong(data.laboratory))
    if data.address != "" { linebreak(); text(size: 9.5pt, fill: grey, data.address) }
  },
  if data.logo != "" {
    context {
      let logo = image.with(bytes(data.logo), format: "svg")
      if measure(logo(height: 20mm)).width > 60mm { logo(width: 60mm) } else { logo(height: 20mm) }
    }
  },
)
#v(22mm)
#text(size: 15pt, fill: blue, strong(name))
#v(-4pt)
#line(length: 100%, stroke: 1pt + blue)
#text(size: 22pt, par(leading: 0.45em, strong(data.title)))
#v(3mm)
#text(size: 11.5pt, data.description)
#if data.simulated {
  block(fill: red, inset: 7pt, width: 100%, text(font: sans, size: 9pt, fill: white)[*Simulated data: these are not measurements.*])
}
#if data.warning != "" { marked("error", data.warning) }
#v(8mm)
#table(
  columns: (36mm, 1fr),
  stroke: (x: none, y: hairline),
  inset: (x: 0pt, y: 5.5pt),
  ..data.facts.map(((label, value)) => (text(fill: grey, label), value)).flatten(),
)
#v(1fr)
#block(breakable: false, above: 18mm, grid(
  columns: (1fr, 1fr),
  gutter: 14mm,
  ..("Tested by", "Approved by").map(role => {
    line(length: 100%, stroke: 0.5pt + ink)
    v(-4pt)
    text(size: 9pt, fill: grey)[#role: name, date and signature]
  }),
))
#v(8mm)
#pagebreak()

#show outline.entry: set block(above: 0.8em)
#outline(title: [Contents], depth: 1)
// The series, in columns so that a hundred fit on the page.
#context {
  let entries = query(heading.where(level: 2, outlined: true)).map(each => link(each.location(), {
    each.body
    box(width: 1fr, inset: (x: 3pt), repeat(gap: 0.15em)[.])
    str(each.location().page())
  }))
  if entries.len() > 0 {
    let count = if entries.len() > 12 { 3 } else { 1 }
    set text(size: 9pt)
    v(6mm)
    grid(
      columns: (1fr,) * count,
      column-gutter: 8mm,
      ..entries.chunks(calc.ceil(entries.len() / count)).map(column => column.join(linebreak())),
    )
  }
}
#pagebreak()

// A chapter that was set ahead comes as finished pages, which get their header and footer here.
#let show-parts(chapter) = for (index, part) in chapter.parts.enumerate() {
  for number in range(1, part.pages + 1) {
    page(background: image(part.file, format: "pdf", page: number), if index == 0 and number == 1 {
      hide(heading(chapter.title))
    })
  }
}

#for chapter in data.chapters {
  if "parts" in chapter {
    show-parts(chapter)
  } else {
    if chapter.new_page { pagebreak(weak: true) }
    heading(chapter.title)
    for part in chapter.blocks { show-block(part, chapter.lists_headings) }
  }
}
