"""The steps that algorithms share."""
