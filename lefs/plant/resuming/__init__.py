"""Planning again: from an earlier plan and reports of progress to the `Floor` of a plant."""
