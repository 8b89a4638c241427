"""The sections of a campaign's page. Each takes the `Source`, and has no blocks where it has no data."""
