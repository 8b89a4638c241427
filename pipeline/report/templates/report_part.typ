// Some pages of a long chapter, which report.typ takes in.
#set document(date: none)
#if data.is_first {
  counter(heading).update(data.chapter - 1)
  heading(data.title)
} else {
  counter(heading).update((data.chapter, data.headings_before))
}
#for part in data.blocks { show-block(part, false) }
