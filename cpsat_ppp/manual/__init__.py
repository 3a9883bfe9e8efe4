"""Smith's manual intervention: a schedule built period by period, by hand."""
