"""From a shop that was read to a plant as it stands, by an earlier plan and reports of progress."""
