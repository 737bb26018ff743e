"""The atlas: a static site of every law against every measure."""
