// The layout of the PDF. The document comes from pdf.py as data: never pass any of it to eval, read or include.
#let report = json(bytes(sys.inputs.document))
#let ink = rgb("17365d")
#let alarm = rgb("b3261e")

#set document(title: report.title, author: report.authors)
#set text(font: ("Libertinus Serif", ..report.fonts), size: 10.5pt, lang: "en")
#set par(leading: 0.55em, spacing: 0.9em)
#set sub(typographic: false, size: 0.72em)
#set super(typographic: false, size: 0.72em)
#set page(paper: "a4", margin: 2cm, footer: context {
  set text(size: 8.5pt)
  grid(columns: (1fr, auto), gutter: 1em, report.footer, [Page #counter(page).display("1 of 1", both: true)])
})
#show heading: set text(fill: ink)
#show heading: set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 1): set text(size: 13.5pt)
#show heading.where(level: 2): set text(size: 11.5pt)
#show math.equation: set text(font: ("New Computer Modern Math", ..report.fonts))

// A word too long for a line, such as a checksum, may break anywhere.
#let breakable(longest, body) = {
  show regex("\\S{" + str(longest) + ",}"): word => word.text.clusters().map(box).join()
  body
}

#let prose(runs) = for run in runs {
  if run.script == "sub" { sub(run.text) }
  else if run.script == "sup" { super(run.text) }
  else if run.script == "b" { strong(run.text) }
  else if run.script == "ref" { link(label(run.anchor), text(fill: ink, run.text)) }
  else { text(run.text) }
}

#let atom(it) = {
  let is-letter = it.text.clusters().len() == 1
  if it.text.trim() == "" { h(if it.text == "\u{2003}" { 1em } else { 0.17em }) }
  else if it.kind == "sign" and is-letter { symbol(if it.text == "·" { "⋅" } else { it.text }) }
  else if it.kind == "name" and is-letter { math.italic(symbol(it.text)) }
  else if it.kind == "name" { math.class("normal", box(text(font: "Libertinus Serif", style: "italic", it.text))) }
  else { math.class("normal", math.upright(it.text)) }
}

#let maths(parts) = for it in parts {
  if it.part == "Atom" { atom(it) }
  else if it.part == "Fraction" { math.frac([#maths(it.above)], [#maths(it.below)]) }
  else if it.part == "Root" { math.sqrt([#maths(it.inside)]) }
  else if it.part == "Brackets" { math.lr([#symbol(it.left)#maths(it.inside)#symbol(it.right)]) }
  else { math.attach(maths((it.base,)), br: maths(it.sub), tr: maths(it.sup)) }
}

// In a line of text, so that it can break. What cannot break shrinks to the page.
#let equation(parts) = layout(room => {
  let set-out(parts) = math.equation(math.display([#maths(parts)]))
  let widest = calc.max(1pt, ..parts.map(part => measure(set-out((part,))).width))
  set text(size: 1em * calc.min(1, 0.95 * room.width / widest), top-edge: "bounds", bottom-edge: "bounds")
  set-out(parts)
})

#let clause(body) = block(
  width: 100%, stroke: (left: 2pt + rgb("0072b2")), inset: (left: 1em), outset: (y: 0.46em), body,
)
#let stop(body) = block(
  width: 100%, fill: rgb("fdecea"), stroke: (left: 4pt + alarm), inset: (x: 0.9em), outset: (y: 0.5em), {
    show strong: set text(fill: alarm, size: 1.15em)
    body
  },
)
#let note(runs) = block(above: 0.6em, text(size: 9pt, prose(runs)))
#let caption(it) = text(size: 9.5pt, fill: ink)[*#it.name.* #prose(it.caption)]

#let panel(it) = {
  set text(size: (it.size + 0.5) * 1pt)
  show: breakable.with(26)
  block(above: 0.6em, stroke: (y: 0.8pt + ink), table(
    columns: it.widths.map(width => width * 1pt),
    align: (x, y) => (if it.is_number.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: report.padding * 1pt, y: 3.5pt),
    stroke: (x, y) => if y > 0 { (top: 0.3pt + luma(190)) },
    fill: (x, y) => if y == 0 { rgb("e8eef5") },
    table.header(..it.head.map(cell => strong([#prose(cell)]))),
    ..it.cells.map(cell => table.cell(breakable: false, [#prose(cell)])),
  ))
}

#let chart(it) = layout(room => {
  let picture = image.with(bytes(it.svg), format: "svg", alt: it.alt)
  align(center, if measure(picture(width: 14cm)).height > 21cm { picture(height: 21cm) } else { picture(width: 14cm) })
})

#show: breakable.with(70)
#for it in report.blocks {
  if it.kind == "Title" {
    block(width: 100%, stroke: (bottom: 1pt + ink), inset: (bottom: 0.7em), {
      block(text(size: 19pt, weight: "bold", fill: ink, it.text))
      it.lines.map(text).join(linebreak())
    })
  } else if it.kind == "Contents" {
    outline(depth: 2, indent: 1.5em)
  } else if it.kind == "Heading" {
    let number = if it.number != "" { it.number + "\u{2002}" } else { "" }
    [#heading(level: it.level, number + it.text)#label(it.anchor)]
  } else if it.kind == "Paragraph" {
    block(sticky: it.leads_in, above: if it.style == "note" { 0.6em } else { auto }, {
      if it.style == "clause" { clause(prose(it.text)) }
      else if it.style == "stop" { stop(prose(it.text)) }
      else if it.style == "note" { note(it.text) }
      else { par([#prose(it.text)]) }
    })
  } else if it.kind == "Items" {
    text(size: 9.5pt, list(spacing: 0.65em, ..it.items.map(item => [#prose(item)])))
  } else if it.kind == "Equation" {
    let line = align(center, equation(it.maths))
    if it.in_clause { clause(line) } else { block(width: 100%, line) }
  } else if it.kind == "Table" {
    block(above: 1.2em, below: 1.2em, breakable: it.rows * it.panels.len() > report.kept_rows, {
      [#block(sticky: true, caption(it))#label(it.anchor)]
      it.panels.map(panel).join()
      if it.note.len() > 0 { note(it.note) }
    })
  } else if it.kind == "Figure" {
    [#block(width: 100%, above: 1.2em, below: 1.2em, breakable: false, chart(it) + caption(it))#label(it.anchor)]
  } else if it.kind == "Verbatim" {
    show raw: set text(font: ("DejaVu Sans Mono", ..report.fonts), size: 7.5pt)
    raw(it.lines.join("\n", default: ""), block: true)
  } else if it.kind == "PageBreak" {
    pagebreak(weak: true)
  }
}
