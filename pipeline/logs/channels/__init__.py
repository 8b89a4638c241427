"""From named columns to channels: which is the force, and which are the gauges."""
