"""What the workbench shows and tries out, with no knowledge of the web: what needs doing, and drafts of it."""
