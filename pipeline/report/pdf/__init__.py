"""PDFs, set by Typst from the same blocks as the pages."""
